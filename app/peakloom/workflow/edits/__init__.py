"""The commands that change a table, and replaying their log over a stored one."""
