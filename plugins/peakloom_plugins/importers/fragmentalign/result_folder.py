"""A folder of saved alignment data (section 3-6-1-2 of the manual), with its peak files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from peakloom import Alignment, Context, InputError, Reading, Source
from peakloom_plugins.exporters.csv_cells import FORMULA_STARTS
from peakloom_plugins.exporters.fragmentalign import names
from peakloom_plugins.importers.fragmentalign import positions
from peakloom_plugins.importers.fragmentalign.peak_files import read_peak_files, sample_of
from peakloom_plugins.importers.numbers import is_number
from peakloom_plugins.importers.tables.grid import Grid, no_table, whole_grid

# The tables that hold the alignment, best first, and how many columns precede the samples'.
TABLES = {names.ALIGNED: 1, names.PEAK_IDS: 3}


def table_in(folder: Path) -> Path | None:
    return next((folder / name for name in TABLES if (folder / name).is_file()), None)


def read_result(path: Path, peak_folder: str, context: Context) -> Reading:
    """`path` is one of the `TABLES`."""
    source, leading = Source(path), TABLES[path.name]
    header = positions.find_header(source, lambda cells, _: _names_files(cells[leading:]))
    if header is None:
        raise no_table(source, "found no header row with the names of the peak files")
    table = positions.table_of(source, header)
    headings = table.header.headings
    columns = [at for at in range(leading, len(headings)) if headings[at]]
    members = positions.read_positions(table, columns)
    files = [positions.base_name(headings[at]) for at in columns]
    settings = _tabbed(path.parent / names.SETTINGS)
    samples = [_sample_of(file, settings) for file in files]
    if len(set(samples)) < len(samples):
        raise InputError(path, "two peak files have one name", header.place(header.line))
    alignment = Alignment(samples=tuple(samples), members=members)
    found = [_find(file, path.parent, settings, peak_folder) for file in files]
    present = {sample: file for sample, file in zip(samples, found, strict=True) if file}
    reading = read_peak_files(present, context)
    for peaks in reading.peaks or ():
        column = samples.index(str(peaks.sample))
        positions.check_positions(table, columns[column], members[:, column], len(peaks))
    assumed = [*table.assumed, *reading.assumed]
    if lost := [name for name, file in zip(files, found, strict=True) if not file]:
        assumed.append(
            f"{len(lost)} of its peak files, such as {lost[0]}, are neither in the folder nor in "
            "its project home, so they must be among the inputs."
        )
    dropped = [*table.dropped, *reading.dropped, *_comments(path.parent / names.PEAK_IDS)]
    peak_lists = reading.peaks or None
    return replace(reading, alignment=alignment, peaks=peak_lists, assumed=assumed, dropped=dropped)


def _names_files(cells: Sequence[str]) -> bool:
    return any(cells) and not any(map(is_number, cells))


def _tabbed(path: Path) -> list[list[str]]:
    if not (path.is_file() and Source(path).head):
        return []
    return [cells for _, cells in whole_grid(Source(path), Grid((), "\t"), [], []).rows]


def _sample_of(file: str, settings: Sequence[Sequence[str]]) -> str:
    for key, sample, path in (cells for cells in settings if len(cells) == 3):
        if key == names.SAMPLE_KEY and sample and positions.base_name(path) == file:
            guarded = sample.startswith("'") and sample[1:].startswith(FORMULA_STARTS)
            return sample[1:] if guarded else sample
    return sample_of(file)


def _find(file: str, folder: Path, settings: Sequence[Sequence[str]], usual: str) -> Path | None:
    """Recorded paths are another computer's, so only their last folder's name is followed."""
    pattern = re.compile(rf"(\w+)[\\/]+{re.escape(file)}")
    recorded = [m[1] for cells in settings for cell in cells if (m := pattern.search(cell))]
    kinds = [kind for kind in (*recorded, usual, *names.PEAK_FOLDERS) if kind in names.PEAK_FOLDERS]
    above = (folder.resolve(), *folder.resolve().parents)
    homes = [folder, *(path.parent for path in above if path.name == "results")]
    places = [folder, *(home / kind for home in homes for kind in kinds)]
    return next((place / file for place in places if (place / file).is_file()), None)


def _comments(path: Path) -> list[str]:
    count = sum(any(cells[2:3]) for cells in _tabbed(path)[1:])
    return [f"The comments on {count} rows of {path.name}."] if count else []
