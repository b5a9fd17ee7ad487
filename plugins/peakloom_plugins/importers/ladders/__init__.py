"""Readers of tables of retention markers."""
