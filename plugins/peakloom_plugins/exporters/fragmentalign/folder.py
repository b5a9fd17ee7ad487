"""FragmentAlign's result folder (section 3-6-1-2 of its manual)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from peakloom import NO_PEAK, Context, Peak, Result, Study
from peakloom_plugins.exporters.fragmentalign import names
from peakloom_plugins.exporters.fragmentalign.records import (
    average_of,
    intensity_of,
    name_of,
    one_line,
    write_peaks,
)
from peakloom_plugins.exporters.sheets import Cell, write_sheet
from peakloom_plugins.quantifiers.rows import peaks_in_rows


@dataclass(frozen=True)
class Rows:
    """Aligned peaks, and each row's average."""

    study: Study
    files: Sequence[str]
    members: NDArray[np.integer]
    averages: Sequence[Peak]

    @classmethod
    def of(
        cls,
        result: Result,
        members: NDArray[np.integer],
        labels: Sequence[tuple[str | None, str | None]],
    ) -> Rows:
        """`labels` has each row's name and comment. Rows with no peak are left out."""
        rows = zip(peaks_in_rows(result.study, members), labels, strict=True)
        averages = [average_of(peaks, *label) for peaks, label in rows if peaks]
        order = np.argsort([average.rt_seconds for average in averages], kind="stable")
        files = names.file_names(result.study.names, result.steps)
        filled = members[(members != NO_PEAK).any(axis=1)]
        return cls(result.study, files, filled[order], [averages[row] for row in order])

    def table(self, value: Callable[[Peak, int], Cell], empty: Cell) -> Iterator[list[Cell]]:
        yield [*names.LABELS, *self.files]
        for average, row in zip(self.averages, self.members.tolist(), strict=True):
            cells = [
                empty if at == NO_PEAK else value(peaks[at], at)
                for peaks, at in zip(self.study.peak_lists, row, strict=True)
            ]
            comment = "; ".join(filter(None, map(one_line, (average.name, average.comment))))
            yield [average.rt_seconds, average.ri, comment, *cells]

    def peak_ids(self) -> Iterator[list[Cell]]:
        return self.table(lambda _, at: at, NO_PEAK)


def write_peak_files(result: Result, path: Path, context: Context) -> None:
    path.mkdir(parents=True, exist_ok=True)
    files = names.file_names(result.study.names, result.steps)
    for done, (name, peaks) in enumerate(zip(files, result.study.peak_lists, strict=True)):
        context.progress(done, len(files))
        write_peaks(path / name, peaks)


def write_folder(result: Result, path: Path, context: Context) -> None:
    write_peak_files(result, path / names.PEAK_FOLDERS[0], context)
    labels = [(feature.name, feature.comment) for feature in result.table.features]
    rows = Rows.of(result, result.table.cells.peak, labels)
    write_sheet(path / names.SETTINGS, _settings(result, rows.files))
    write_sheet(path / names.PEAK_IDS, rows.peak_ids())
    write_sheet(path / names.INTENSITIES, rows.table(lambda peak, _: intensity_of(peak), None))
    write_sheet(path / names.PEAK_NAMES, rows.table(name_of, None))
    write_sheet(path / names.ALIGNED, _aligned(result, rows))
    write_sheet(path / names.INDEX_MATRIX, [rows.files, *rows.members.tolist()])
    matched = (rows.members != NO_PEAK).sum(axis=1) > 1
    groups = [
        replace(rows.averages[row], name=rows.averages[row].name or f"Alignment{row}")
        for row in np.flatnonzero(matched).tolist()
    ]
    write_peaks(path / names.AVERAGE_PEAKS, groups)
    everything = [*groups, *_unmatched(result.study, rows.members[matched])]
    write_peaks(path / names.ALL_PEAKS, sorted(everything, key=lambda peak: peak.rt_seconds))


def _settings(result: Result, files: Sequence[str]) -> Iterator[list[Cell]]:
    for sample, file in zip(result.study.names, files, strict=True):
        yield [names.SAMPLE_KEY, sample, f"{names.PEAK_FOLDERS[0]}/{file}"]
    for step in result.steps:
        yield [step.kind, step.plugin]
        for name, value in step.settings.items():
            text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
            yield [f"{step.kind}.{step.plugin}.{name}", text]


def _aligned(result: Result, rows: Rows) -> Iterator[list[Cell]]:
    on_indices = any(
        (step.kind, step.plugin, step.settings.get("scale")) == ("aligner", "fragmentalign", "ri")
        for step in result.steps
    )
    yield ["RI" if on_indices else "RT", *rows.files]
    for average, row in zip(rows.averages, rows.members.tolist(), strict=True):
        yield [average.ri if on_indices else average.rt_seconds, *row]


def _unmatched(study: Study, grouped: NDArray[np.integer]) -> Iterator[Peak]:
    for sample, peaks, column in zip(study.names, study.peak_lists, grouped.T, strict=True):
        for at in np.setdiff1d(np.arange(len(peaks)), column).tolist():
            if not peaks[at].ignored:
                yield replace(peaks[at], name=peaks[at].name or f"{sample} Peak{at}")
