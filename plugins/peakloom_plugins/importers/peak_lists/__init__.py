"""Readers of the peak lists that other programs write."""
