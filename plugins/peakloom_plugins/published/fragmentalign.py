"""The plugins of FragmentAlign."""
