"""The Start tab: from a folder to a table."""
