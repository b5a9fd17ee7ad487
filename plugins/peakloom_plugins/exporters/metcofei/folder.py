"""MET-COFEI's Result folder, under its file names and with our columns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from peakloom import NO_PEAK, Context, Peak, PeakList, Result
from peakloom_plugins.exporters.csv_cells import number_cell, sample_cell, text_cell
from peakloom_plugins.exporters.file_names import legal_stem
from peakloom_plugins.exporters.metcofei.ion_rows import (
    ION_COLUMNS,
    IonRow,
    ion_rows,
    settings_used,
)
from peakloom_plugins.exporters.metcofei.spectra import write_iden, write_lines
from peakloom_plugins.importers.metcofei import names
from peakloom_plugins.processors.metcofei.matches import MATCH_SCORE

GROUP_COLUMNS = ("Group_ID", "Group_RT", "Group_Area")
MATCH_COLUMNS = ("Name", "Match_Score")
ALIGNED_COLUMNS = ("Align_ID", "Sample", "Group_ID", "RT_Original", "RT_Corrected", "Group_Area")
ENDINGS = (names.ION_PEAKS, names.GROUPED, names.IDENTIFIED, names.IDEN)


def write_folder(result: Result, path: Path, context: Context) -> None:
    study = result.study
    path.mkdir(parents=True, exist_ok=True)
    all_rows = context.map_runs(partial(ion_rows, settings_used(result)), study, study.peak_lists)
    for n, (stem, rows) in enumerate(zip(_stems(study.names, context), all_rows, strict=True)):
        context.progress(n, len(study.samples))
        _write_sample(path, stem, study.peak_lists[n], rows)
    write_lines(path / (names.ALIGNED_STEM + names.IDENTIFIED), map(",".join, _aligned(result)))


def _stems(samples: Sequence[str], context: Context) -> Iterator[str]:
    """Legal on any system, and such that no sample's file overwrites another's."""
    taken = {(names.ALIGNED_STEM + names.IDENTIFIED).casefold()}
    for sample in samples:
        stem = legal_stem(sample)
        while taken & (files := {(stem + ending).casefold() for ending in ENDINGS}):
            stem += "_"
        taken |= files
        if stem != sample:
            context.warn(f"The files of the sample {sample} start with {stem}.")
        yield stem


def _write_sample(folder: Path, stem: str, peaks: PeakList, rows: Sequence[IonRow]) -> None:
    """Each list has the columns of the one before it, and a few more."""
    groups = [
        [str(n), number_cell(peak.rt_seconds, 3), number_cell(peak.area, 3), *_match(peak)]
        for n, peak in enumerate(peaks, start=1)
    ]
    added = (*GROUP_COLUMNS, *MATCH_COLUMNS)
    table = [["Peak_ID", *ION_COLUMNS, *added]]
    table += [
        [str(n), *row.cells, *([""] * len(added) if row.group is None else groups[row.group])]
        for n, row in enumerate(rows, start=1)
    ]
    for ending, end in (
        (names.ION_PEAKS, -len(added)),
        (names.GROUPED, -len(MATCH_COLUMNS)),
        (names.IDENTIFIED, None),
    ):
        write_lines(folder / (stem + ending), (",".join(cells[:end]) for cells in table))
    if any(peak.spectrum for peak in peaks):
        write_iden(folder / (stem + names.IDEN), peaks)


def _match(peak: Peak) -> list[str]:
    return [text_cell(peak.name), number_cell(peak.quality.get(MATCH_SCORE), 3)]


def _aligned(result: Result) -> Iterator[Sequence[str]]:
    """A row for each aligned group. Its ions are in its sample's list, under its Group_ID."""
    yield (*ALIGNED_COLUMNS, *MATCH_COLUMNS)
    study, alignment = result.study, result.alignment
    lists, samples = list(study.peak_lists), list(map(sample_cell, study.names))
    times = [w.correct(peaks.rt_seconds) for w, peaks in zip(alignment.warps, lists, strict=True)]
    for number, members in enumerate(alignment.members, start=1):
        for sample in np.flatnonzero(members != NO_PEAK).tolist():
            peak = lists[sample][position := int(members[sample])]
            values = peak.rt_seconds, float(times[sample][position]), peak.area
            numbers = [number_cell(value, 3) for value in values]
            yield str(number), samples[sample], str(position + 1), *numbers, *_match(peak)
