"""The Statistics tab: normalisation and group comparisons."""
