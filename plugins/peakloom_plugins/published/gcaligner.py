"""The plugins of GCALIGNER."""
