"""The MSP family, and its records of fields and ions, which other formats of spectra reuse."""
