"""The results folder: features.csv, cells.csv and spectra.msp, with hits and statistics."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from peakloom import NO_PEAK, Cells, Context, Exporter, Feature, Result, Source, State
from peakloom_plugins.exporters import result_tables
from peakloom_plugins.exporters.csv_cells import (
    CsvSettings,
    mark_as_utf8,
    number_cell,
    sample_cell,
    text_cell,
)
from peakloom_plugins.exporters.earlier_files import RESULT_FILES, TARGET_FILES, is_among
from peakloom_plugins.exporters.msp_records import msp_record
from peakloom_plugins.exporters.sheets import write_csv
from peakloom_plugins.exporters.targets.tables import tables_of

FEATURE_COLUMNS = ("feature", "rt_seconds", "ri", "quant_mz", "name", "inchikey", "score")
CELL_COLUMNS = ("feature", "sample", "state", "peak", "rt_seconds", "area")
STATE_NAMES = {state.value: state.name.lower() for state in State}


class ResultsExporter(Exporter[CsvSettings]):
    name = "results"
    summary = "A folder with the feature table, its cells, spectra, hits and statistics"
    settings = CsvSettings
    files = tuple(RESULT_FILES)
    occasional_files = tuple(TARGET_FILES)

    def could_have_written(self, source: Source) -> bool:
        return is_among(source, RESULT_FILES | TARGET_FILES)

    def write(self, result: Result, path: Path, settings: CsvSettings, context: Context) -> None:
        table = result.table
        samples = _sample_cells(table.samples, context)
        path.mkdir(parents=True, exist_ok=True)
        with (
            _create(path / "features.csv") as features,
            _create(path / "cells.csv") as cells,
            _create(path / "spectra.msp") as spectra,
        ):
            features.write(_line([*FEATURE_COLUMNS, *_area_headings(samples, context)]))
            cells.write(_line(CELL_COLUMNS))
            for row, feature in enumerate(table.features):
                context.progress(row, len(table.features))
                areas = _areas(table.cells, row)
                features.write(_line([*_describe(feature), *areas]))
                cells.writelines(_cell_lines(feature, samples, table.cells, row, areas))
                spectra.write(msp_record(feature))
        write_csv(path / "hits.csv", result_tables.hit_rows(result))
        write_csv(path / "checks.csv", result_tables.check_rows(result))
        write_csv(path / "statistics.csv", result_tables.statistics_rows(result))
        write_csv(
            path / "normalised.csv",
            result_tables.area_rows(result, result_tables.final_areas(result)),
        )
        write_csv(path / "sample_summary.csv", result_tables.sample_rows(result))
        for name, rows in tables_of(result).items():
            write_csv(path / f"{name}.csv", rows(result))
        mark_as_utf8(path.glob("*.csv"), settings)


def _create(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", errors="replace", newline="")


def _line(cells: Sequence[str]) -> str:
    return ",".join(cells) + "\n"


def _sample_cells(names: Sequence[str], context: Context) -> list[str]:
    cells = [sample_cell(name) for name in names]
    for name, cell in zip(names, cells, strict=True):
        if cell.lstrip('"').startswith("'") and not name.startswith("'"):
            context.warn(f"The sample {name} is written as '{name}, so that it is no formula.")
    return cells


def _area_headings(samples: Sequence[str], context: Context) -> Iterator[str]:
    """A sample called `name` or `ri` must not hide the column of that name."""
    for sample in samples:
        heading = sample
        if sample in FEATURE_COLUMNS:
            while heading in samples:
                heading += " (sample)"
            context.warn(f"In features.csv the sample {sample} has the heading {heading!r}.")
        yield heading


def _describe(feature: Feature) -> list[str]:
    return [
        str(feature.number),
        number_cell(feature.rt_seconds, 3),
        number_cell(feature.ri, 2),
        number_cell(feature.quant_mz, 5),
        text_cell(feature.name),
        text_cell(feature.inchikey),
        number_cell(feature.score, 4),
    ]


def _areas(cells: Cells, row: int) -> list[str]:
    measured = ~np.isin(cells.state[row], (State.MISSING, State.ABSENT))
    areas = np.where(measured, cells.area[row], np.nan).tolist()
    return [f"{area:.12g}" if math.isfinite(area) else "" for area in areas]


def _cell_lines(
    feature: Feature, samples: Sequence[str], cells: Cells, row: int, areas: Sequence[str]
) -> Iterator[str]:
    states = [STATE_NAMES[state] for state in cells.state[row].tolist()]
    peaks = ["" if peak == NO_PEAK else peak for peak in cells.peak[row].tolist()]
    times = [f"{rt:.3f}" if math.isfinite(rt) else "" for rt in cells.rt_seconds[row].tolist()]
    for sample, state, peak, rt, area in zip(samples, states, peaks, times, areas, strict=True):
        yield f"{feature.number},{sample},{state},{peak},{rt},{area}\n"
