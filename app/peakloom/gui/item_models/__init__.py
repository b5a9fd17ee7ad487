"""Thin item models: they hold no data of their own, and format a cell when a view asks."""
