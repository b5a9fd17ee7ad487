"""Readers of alignments, for `--alignment`."""
