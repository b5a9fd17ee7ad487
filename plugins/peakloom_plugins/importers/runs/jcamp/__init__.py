"""The reader of JCAMP-DX."""
