"""Compiling hot loops with numba, and keeping their machine code for later starts."""
