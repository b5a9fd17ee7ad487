"""Readers of the reports that instruments write, with several sections or samples in a file."""
