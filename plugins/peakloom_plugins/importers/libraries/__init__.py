"""Readers of spectra in formats outside the MSP family."""
