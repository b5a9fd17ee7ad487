"""The alignment as a matrix, which `--alignment` reads back."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from peakloom import NO_PEAK, Context, Exporter, Peak, Result, Source, setting
from peakloom_plugins.exporters.csv_cells import CsvSettings, mark_as_utf8
from peakloom_plugins.exporters.earlier_files import headings, is_sheet
from peakloom_plugins.exporters.sheets import Cell, write_sheet
from peakloom_plugins.importers.alignments.wide import ID

OPTIONAL_FIELDS = ("mz", "area", "height", "spectrum")


@dataclass(frozen=True)
class Settings(CsvSettings):
    positions_only: bool = setting(
        False, help="Write only each peak's place in its list, to give back to the same project."
    )


class MatrixExporter(Exporter[Settings]):
    name = "matrix"
    summary = "The alignment: a row for each feature, and each sample's peak beside the next"
    settings = Settings

    def could_have_written(self, source: Source) -> bool:
        return is_sheet(source, headings("row", f".+?:(peak|{ID})"))

    def write(self, result: Result, path: Path, settings: Settings, context: Context) -> None:
        write_sheet(path, _rows(result, settings.positions_only, context))
        mark_as_utf8([path], settings)


def _rows(result: Result, positions_only: bool, context: Context) -> Iterator[list[Cell]]:
    lists = [peaks.peaks for peaks in result.study.peak_lists]
    fields = ["peak"] if positions_only else [ID, "rt_seconds"]
    fields += [
        field
        for field in (() if positions_only else OPTIONAL_FIELDS)
        if any(getattr(peak, field) is not None for peaks in lists for peak in peaks)
    ]
    yield ["row", *(f"{name}:{field}" for name in result.study.names for field in fields)]
    for number, row in enumerate(result.alignment.members, start=1):
        context.progress(number, len(result.alignment))
        cells: list[Cell] = [number]
        for peaks, at in zip(lists, row.tolist(), strict=True):
            cells += [None if at == NO_PEAK else _cell(peaks[at], at, field) for field in fields]
        yield cells


def _cell(peak: Peak, position: int, field: str) -> Cell:
    if field == "peak":
        return position
    if field == ID:
        return peak.attributes.get(ID, position)
    if field == "spectrum" and peak.spectrum is not None:
        ions = zip(peak.spectrum.mz.tolist(), peak.spectrum.intensity.tolist(), strict=True)
        return " ".join(f"{mz:.9g}:{intensity:.7g}" for mz, intensity in ions)
    value: float | None = getattr(peak, field)
    return value
