"""The Targets tab."""
