"""Tasks for workers, which cannot import a test's own module."""

import time

from peakloom.kernels.notices import announce_compiling


def compile_until_there_is(path):
    announce_compiling()
    deadline = time.monotonic() + 30
    while not path.exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    return path.exists()
