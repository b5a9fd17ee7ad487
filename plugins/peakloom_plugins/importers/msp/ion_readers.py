"""Choosing between the plain reader of ions and the compiled one."""

from __future__ import annotations

from collections.abc import Callable

from peakloom import Spectrum
from peakloom_plugins.importers.msp.ions import counted_spectrum

QuickReader = Callable[[str, int], Spectrum | None]
# Loading the compiled reader takes about as long as it saves on this much text.
COMPILED_FROM_CHARACTERS = 10_000_000


def quick_reader(characters: int) -> QuickReader:
    """`counted_spectrum`, or its compiled twin where a file is large enough to repay loading it."""
    if characters < COMPILED_FROM_CHARACTERS:
        return counted_spectrum
    from peakloom_plugins.importers.msp.ions_compiled import scanned_spectrum

    return scanned_spectrum
