"""The Samples tab: the sample sheet."""
