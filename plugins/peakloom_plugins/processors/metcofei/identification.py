"""Naming groups from a library."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

import peakloom
from peakloom import InputError, LibraryEntry, Peak, Spectrum
from peakloom_plugins.compiled import Array
from peakloom_plugins.match_factor import Spectra, match_factors, prepare
from peakloom_plugins.processors.metcofei.matches import LIBRARY_SPECTRUM, MATCH_SCORE, ions_text
from peakloom_plugins.processors.metcofei.settings import Settings


class Searchable(NamedTuple):
    """`whole` marks the entries that list whole masses only."""

    entries: Sequence[LibraryEntry]
    spectra: Spectra
    whole: Array


def has_whole_masses(spectrum: Spectrum) -> bool:
    return bool((spectrum.mz == spectrum.mz.round()).all())


def load_library(path: Path) -> Searchable:
    status = path.stat()
    return _load(path.resolve(), status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=1)  # a worker reads the library once for all its runs, unless the file changes
def _load(path: Path, modified: int, size: int) -> Searchable:
    inspection = peakloom.inspect(path)
    if (library := inspection.reading.library) is None:
        cause = f"metcofei.library needs a library, but this was read as {inspection.format}"
        raise InputError(path, cause)
    spectra = [entry.spectrum for entry in library.entries]
    prepared = prepare(((s.mz, s.intensity) for s in spectra), nominal=False)
    return Searchable(library.entries, prepared, np.array([*map(has_whole_masses, spectra)], bool))


def identify(peaks: Sequence[Peak], library: Searchable, settings: Settings) -> Iterator[Peak]:
    """Each peak, with the name of its best match if that scores above the threshold.

    Against an entry of whole masses a group is compared at its nominal masses, since the mass
    defect alone would exceed the tolerance.
    """
    for peak in peaks:
        assert peak.spectrum is not None
        ions, scores = [(peak.spectrum.mz, peak.spectrum.intensity)], np.zeros(len(library.whole))
        for nominal in (True, False):
            entries = np.flatnonzero(library.whole == nominal)
            scores[entries] = match_factors(
                prepare(ions, nominal=nominal),
                0,
                library.spectra,
                entries,
                tolerance=settings.library_tolerance_mz,
            )
        if scores.max(initial=0) <= settings.library_score:
            yield peak
            continue
        entry = library.entries[int(scores.argmax())]
        attributes = {LIBRARY_SPECTRUM: ions_text(entry.spectrum)}
        if entry.inchikey:
            attributes["inchikey"] = entry.inchikey
        quality = {**peak.quality, MATCH_SCORE: round(float(scores.max()), 3)}
        yield replace(peak, name=entry.name, quality=quality, attributes=attributes)
