"""Examining a result's raw runs, and keeping the facts from which its findings follow."""
