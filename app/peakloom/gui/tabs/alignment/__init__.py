"""The Compounds tab: the feature table, the evidence for names, and the map of peaks."""
