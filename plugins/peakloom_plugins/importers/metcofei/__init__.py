"""Readers of MET-COFEI's files."""
