"""GCALIGNER's aligned spreadsheet, and GCKOVATS's table of indices: samples side by side."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from peakloom import NO_PEAK, Context, Exporter, Peak, Result, Source, Study, setting
from peakloom_plugins.exporters.csv_cells import CsvSettings, mark_as_utf8
from peakloom_plugins.exporters.earlier_files import headings, is_sheet
from peakloom_plugins.exporters.sheets import Cell, write_sheet
from peakloom_plugins.importers.time_units import SECONDS_PER
from peakloom_plugins.retention_indices import Floats, indices_of_peaks

MEASURES = {"Area": "area", "Height": "height"}
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9]\d{0,11})(?:\.\d+)?(?:[eE][-+]?\d{1,2})?")


@dataclass(frozen=True)
class LadderSettings(CsvSettings):
    ladder: Path | None = setting(None, help="A table of markers that turns times into indices.")


@dataclass(frozen=True)
class SheetSettings(LadderSettings):
    use_indices: bool = setting(
        False, help="Lead each sample with its indices, not its times. A ladder implies it."
    )
    time_unit: str = setting("minutes", choices=tuple(SECONDS_PER), help="The unit of the times.")


class GcalignerExporter(Exporter[SheetSettings]):
    name = "gcaligner"
    summary = "GCALIGNER's spreadsheet: the aligned peaks of all samples, side by side"
    settings = SheetSettings

    def could_have_written(self, source: Source) -> bool:
        return is_sheet(source, ".*\n" + headings(r"(RT \(min\)|RT \(s\)|RI)"))

    def write(self, result: Result, path: Path, settings: SheetSettings, context: Context) -> None:
        study = result.study
        if settings.use_indices or settings.ladder:
            heading, leading = "RI", _indices(study, settings.ladder, self.name, context)
        else:
            heading = "RT (min)" if settings.time_unit == "minutes" else "RT (s)"
            unit = SECONDS_PER[settings.time_unit]
            leading = [(peaks.rt_seconds / unit).round(6) for peaks in study.peak_lists]
        members = (row.tolist() for row in result.alignment.members if (row != NO_PEAK).any())
        write_sheet(path, _side_by_side(study, heading, leading, members))
        mark_as_utf8([path], settings)


class GckovatsExporter(Exporter[LadderSettings]):
    name = "gckovats"
    summary = "GCKOVATS: the peak lists side by side, unaligned, with indices for their times"
    settings = LadderSettings

    def could_have_written(self, source: Source) -> bool:
        return is_sheet(source, ".*\n" + headings("RI"))

    def write(self, result: Result, path: Path, settings: LadderSettings, context: Context) -> None:
        study = result.study
        indices = _indices(study, settings.ladder, self.name, context)
        orders = (values.argsort(kind="stable").tolist() for values in indices)
        write_sheet(
            path, _side_by_side(study, "RI", indices, zip_longest(*orders, fillvalue=NO_PEAK))
        )
        mark_as_utf8([path], settings)


def _indices(study: Study, ladder: Path | None, plugin: str, context: Context) -> list[Floats]:
    return [values.round(3) for values in indices_of_peaks(study, ladder, plugin, context)]


def _side_by_side(
    study: Study, heading: str, leading: Sequence[Floats], rows: Iterable[Sequence[int]]
) -> Iterator[list[Cell]]:
    lists = [peaks.peaks for peaks in study.peak_lists]
    further = list(dict.fromkeys(name for peaks in lists for p in peaks for name in _further(p)))
    further.sort(key=lambda name: name not in MEASURES)
    yield [cell for name in study.names for cell in (name, *[None] * len(further))]
    yield [*[heading, *further] * len(lists)]
    for row in rows:
        cells: list[Cell] = []
        for peaks, values, at in zip(lists, leading, row, strict=True):
            if at == NO_PEAK:
                cells += [None] * (1 + len(further))
            else:
                cells += [float(values[at]), *map(_further(peaks[at]).get, further)]
        yield cells


def _further(peak: Peak) -> dict[str, Cell]:
    """What follows a peak's time: its size, and the columns that came with it."""
    cells: dict[str, Cell] = {name: getattr(peak, field) for name, field in MEASURES.items()}
    cells = {name: value for name, value in cells.items() if value is not None}
    for name, text in peak.attributes.items():
        cells.setdefault(name, float(text) if _PLAIN_NUMBER.fullmatch(text) else text)
    return cells
