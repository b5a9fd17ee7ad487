"""Where the samples stand in GCALIGNER's table: side by side, each a block led by its times.

GCALIGNER never reads the two lines above the numbers, so they may hold anything. By custom the
first names the samples and the second the columns of one block.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from peakloom import Source
from peakloom_plugins.importers.numbers import MISSING, is_number, parse_number
from peakloom_plugins.importers.peak_lists.columns import INDEX_HEADINGS
from peakloom_plugins.importers.tables.grid import Grid, head_grids
from peakloom_plugins.importers.tables.table import heading_key
from peakloom_plugins.importers.tables.time_columns import TIME_HEADINGS

INDEX_KEYS = frozenset(map(heading_key, INDEX_HEADINGS))
LEADING_KEYS = INDEX_KEYS | set(map(heading_key, TIME_HEADINGS))
RISING_SHARE = 0.9  # of the steps down a column of times; a list made by hand has a few slips
MAX_BLOCK_WIDTH = 50
MAX_TITLE_LINES = 10
MIN_UNNAMED_STEPS = 4  # fewer could rise by chance


@dataclass(frozen=True)
class Layout:
    """`names` is empty if the file names no samples, and `headings` if it names no columns."""

    grid: Grid
    first_line: int
    width: int
    names: Sequence[str]
    headings: Sequence[str]


def find_layout(
    source: Source, width: int | None = None, *, unnamed: bool = False
) -> Layout | None:
    """`width` is the number of columns for each sample. `unnamed` accepts any two top lines."""
    for grid in head_grids(source):
        is_data = [_is_data(cells) for _, cells in grid.rows]
        for start in range(1, min(len(is_data), MAX_TITLE_LINES)):
            is_first = is_data[start] and not is_data[start - 1] and grid.delimiter != " "
            if is_first and (layout := _layout(grid, start, width, unnamed)):
                return layout
    return None


def _layout(grid: Grid, start: int, given: int | None, unnamed: bool) -> Layout | None:
    rows = [cells for _, cells in grid.rows]
    body, first_line = rows[start:], grid.rows[start][0]
    used = max(len(_trimmed(cells)) for cells in body)
    if used < 2 and not given:
        return None
    above = [_trimmed(cells) for cells in rows[max(start - 2, 0) : start]]
    # The second line may be empty, and then the first is the only one above the numbers.
    for top, second in [(above[0], above[-1])] * (len(above) - 1) + [(above[-1], [])]:
        names = [str(cell) for cell in top if cell]
        if len(names) < (1 if given else 2) or LEADING_KEYS & set(map(heading_key, names)):
            continue
        if not second and grid.rows[start - 1][0] + 1 == first_line:
            continue
        for width in [given] if given else _widths(top, second, used):
            if used <= width * len(names) and _fits(body, second, width, used):
                return Layout(grid, first_line, width, names, _headings(second, width))
    if unnamed and given:
        return Layout(grid, first_line, given, (), _headings(above[-1], given))
    # One line with a heading of its own for each column is the top of an ordinary table.
    ordinary = start == 1 and len({*above[0]} - {""}) >= used and grid.rows[0][0] + 1 == first_line
    if unnamed and not ordinary and len(body) > MIN_UNNAMED_STEPS and all(map(_is_data, body)):
        for width in range(2, min(used // 2, MAX_BLOCK_WIDTH) + 1):
            if _blocks_alike(body, width, used) and _fits(body, above[-1], width, used):
                return Layout(grid, first_line, width, (), _headings(above[-1], width))
    return None


def _blocks_alike(body: Sequence[Sequence[str]], width: int, used: int) -> bool:
    """Samples have the same columns, so no column holds text in one and numbers in another."""
    kinds: dict[int, bool] = {}
    for column in range(used):
        cells = [row[column] for row in body if column < len(row)]
        if filled := [cell for cell in cells if cell.lower() not in MISSING]:
            numeric = 2 * sum(map(is_number, filled)) > len(filled)
            if kinds.setdefault(column % width, numeric) != numeric:
                return False
    return True


def _is_data(cells: Sequence[str]) -> bool:
    """Any block may have further columns of text, and any cell may be damaged."""
    filled = [cell for cell in cells if cell.lower() not in MISSING]
    return not filled or is_number(filled[0]) or 2 * sum(map(is_number, filled)) >= len(filled)


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max(at for at, cell in enumerate(cells) if cell) + 1]


def _widths(top: Sequence[str], second: Sequence[str], used: int) -> list[int]:
    """Names stand either each above its block, or in the first cells of their line."""
    places = [at for at, cell in enumerate(top) if cell]
    gaps = {after - before for before, after in pairwise(places)}
    if len(gaps) > 1 or places[0]:
        return []
    if gaps != {1}:
        return list(gaps)
    needed = math.ceil(used / len(places))
    if used <= needed * (len(places) - 1):  # the last sample would have no peaks
        return [len(second)] if _names_a_time(second) and len(second) < used else []
    return [len(second), needed] if _names_a_time(second) and len(second) < used else [needed]


def _names_a_time(second: Sequence[str]) -> bool:
    return bool(second) and heading_key(second[0]) in LEADING_KEYS


def _headings(second: Sequence[str], width: int) -> list[str]:
    headings = [str(cell) for cell in second[:width]]
    return headings if _names_a_time(second) or sum(map(bool, headings)) == width > 1 else []


def _fits(body: Sequence[Sequence[str]], second: Sequence[str], width: int, used: int) -> bool:
    if LEADING_KEYS & set(map(heading_key, second)):
        leading = {heading_key(cell) for cell in second[::width] if cell}
        if len(leading) > 1 or not _names_a_time(second):
            return False  # the headings of an ordinary table
        if len(second) == width < used:
            return True
    steps = []
    for column in range(0, used, width):
        cells = [row[column] for row in body if column < len(row) and is_number(row[column])]
        try:
            times = [parse_number(cell, "," if "," in cell else ".") for cell in cells]
        except ValueError:
            return False
        steps += [after >= before for before, after in pairwise(filter(None, times))]
        is_whole = all(time and time.is_integer() for time in times)
        if used == 2 and column == 1 and is_whole and not (len(second) == 2 > len(set(second))):
            return False  # a ladder's carbon numbers
    return sum(steps) >= RISING_SHARE * len(steps) and (bool(steps) or _names_a_time(second))
