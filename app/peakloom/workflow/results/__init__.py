"""Reading, comparing, exporting and deleting results."""
