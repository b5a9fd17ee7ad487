"""Finding and integrating each target's peak in every sample; `measuring.py` leads."""
