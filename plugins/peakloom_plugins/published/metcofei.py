"""The plugins of MET-COFEI."""
