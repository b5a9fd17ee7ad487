"""The Chromatograms tab: the raw signal."""
