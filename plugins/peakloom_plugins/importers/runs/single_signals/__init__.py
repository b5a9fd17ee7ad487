"""Readers of chromatograms with no spectra, such as those of GC-FID."""
