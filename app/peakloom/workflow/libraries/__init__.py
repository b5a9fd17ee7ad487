"""Opening, searching and writing spectral libraries."""
