"""From samples to a stored table. `run.py` gives the steps in order."""
