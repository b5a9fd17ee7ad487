"""The Alignment tab: the feature table and the map of peaks."""
