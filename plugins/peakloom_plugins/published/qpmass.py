"""The plugins of QPMASS."""
