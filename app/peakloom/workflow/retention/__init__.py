"""Ladders and landmarks: finding them, and correcting the samples' times by them."""
