"""Cutting what a process that only computes spends on starting and on ending."""

from __future__ import annotations

import atexit
import gc
import os

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# Imports make 200,000 objects that last. Python's own 700 has them searched again and again.
OBJECTS_BETWEEN_COLLECTIONS = 10_000


def cut_overheads() -> None:
    """For the rest of this process, so it is not for the window or for a caller's script."""
    # A library that loads later, here or in a worker, would start a spinning thread on each core.
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # the system frees memory faster than a last search for garbage
