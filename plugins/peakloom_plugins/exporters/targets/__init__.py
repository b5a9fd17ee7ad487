"""Targets in the exports: their tables, their pictures, and the list for the next study."""
