"""The file of MS/MS fragments: a row for each, with its feature, m/z and intensity."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

import numpy as np

from peakloom import Context, InputError, Source, Spectrum, Study
from peakloom_plugins.importers.alignments.wide import ID
from peakloom_plugins.importers.peak_lists.columns import masses
from peakloom_plugins.importers.tables.table import Columns, Table, heading_key, read_table

COLUMNS = Columns(
    {
        "feature": ("feature", "feature id", "id", "row id", "peak"),
        "mz": ("m/z", "fragment m/z"),
        "intensity": ("intensity", "abundance"),
        "sample": ("sample", "sample name"),
    },
    required=("feature", "mz", "intensity"),
    numeric=("mz", "intensity"),
)
Key = tuple[str, str]  # a sample, or "" for all of them, and a feature


def read_fragments(path: Path, study: Study, context: Context) -> list[Spectrum | None]:
    """The fragments of every peak of the study, sample after sample."""
    if not path.is_file():
        raise InputError(path, "there is no such file")
    table = read_table(Source(path), COLUMNS)
    listed = _spectra(table)
    spectra: list[Spectrum | None] = []
    used = set()
    for name, peaks in zip(study.names, study.peak_lists, strict=True):
        for position, peak in enumerate(peaks):
            ids = [text for key, text in peak.attributes.items() if heading_key(key) == ID]
            # A position means something only within one sample.
            keys = [(name, ids[0]), ("", ids[0])] if ids else [(name, str(position))]
            keys = [key for key in keys if key in listed]
            spectra.append(listed[keys[0]] if keys else None)
            used.update(keys)
    if not used:
        raise InputError(
            path,
            "none of its features is a peak of this study. A feature is a peak's id or, beside a "
            "column 'sample', the position from 0 of a peak that has no id",
        )
    if unused := [" ".join(key).strip() for key in listed if key not in used]:
        table.dropped.append(f"Features that are no peak here ({len(unused)}), as {unused[0]!r}.")
    for note in (*table.assumed, *table.dropped):
        context.warn(f"{path}: {note}")
    return spectra


def _spectra(table: Table) -> dict[Key, Spectrum]:
    ions: dict[Key, list[tuple[float, float]]] = defaultdict(list)
    keys = zip(table.texts("sample"), table.texts("feature"), strict=True)
    rows = zip(keys, masses(table, "mz"), table.numbers("intensity"), strict=True)
    for row, (key, mz, intensity) in enumerate(rows):
        if not key[1]:
            raise table.error(row, "the fragment names no feature", "feature")
        if mz is None:
            raise table.error(row, "the fragment needs an m/z above 0", "mz")
        if intensity is None or intensity < 0:
            raise table.error(row, "the fragment needs an intensity of 0 or more", "intensity")
        ions[key].append((mz, intensity))
    return {key: Spectrum(*np.transpose(pairs)) for key, pairs in ions.items()}
