"""Seeing and changing what is integrated: one cell, all samples overlaid, and a plot for each."""
