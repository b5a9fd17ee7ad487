"""An edited set of endogenous standards: a row for each, with its peak in every sample."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from peakloom import NO_PEAK, Context, InputError, Source, Study
from peakloom_plugins.exporters.fragmentalign import names
from peakloom_plugins.importers.fragmentalign import positions
from peakloom_plugins.importers.numbers import parse_number
from peakloom_plugins.importers.tables.grid import no_table
from peakloom_plugins.importers.tables.table import Table, heading_key
from peakloom_plugins.quantifiers.rows import member_values


def read_standards(path: Path, study: Study, slack: float, context: Context) -> NDArray[np.int32]:
    """`members[standard, sample]`. A stated time may be `slack` seconds from that of its peaks."""
    source = Source(path)
    spellings = dict(zip(names.file_names(study.names), study.names, strict=True))
    spellings |= {name + end: name for end in (".txt", "") for name in study.names}
    folded = {spelling.casefold(): name for spelling, name in spellings.items()}

    def sample_of(heading: str) -> str | None:
        file = names.without_postfix(positions.base_name(heading))
        return spellings.get(heading) or spellings.get(file) or folded.get(file.casefold())

    header = positions.find_header(source, lambda cells, _: any(map(sample_of, cells)))
    if header is None:
        raise no_table(source, "found no header row that names the samples")
    table = positions.table_of(source, header)
    column_of: dict[str | None, int] = {}
    labelled = tuple(table.header.headings[: len(names.LABELS)]) == names.LABELS
    for at in range(len(names.LABELS) if labelled else 0, len(table.header.headings)):
        sample = sample_of(table.header.headings[at])
        if column_of.setdefault(sample, at) != at and sample:
            raise InputError(path, f"two columns are those of {sample}", header.place(header.line))
    if lacking := [name for name in study.names if name not in column_of]:
        raise InputError(path, f"there is no column for {lacking[0]}", header.place(header.line))
    columns = [column_of[name] for name in study.names]
    members = positions.read_positions(table, columns)
    for at, column, peaks in zip(columns, members.T, study.peak_lists, strict=True):
        positions.check_positions(table, at, column, len(peaks))
    if not (members != NO_PEAK).any():
        raise InputError(path, "lists no standards under its header")
    _check_times(table, member_values(study, members, "rt_seconds"), slack)
    for note in (*table.assumed, *table.dropped):
        context.warn(f"{path}: {note}")
    return members


def _check_times(table: Table, seconds: NDArray[np.float64], slack: float) -> None:
    """Positions mean other peaks once the processor or its settings change."""
    keys = list(map(heading_key, table.header.headings))
    if "rt" not in keys:
        return
    at = keys.index("rt")
    for row, times in enumerate(seconds):
        text = table.rows[row][at]
        try:
            stated = parse_number(text, "," if "," in text and "." not in text else ".")
        except ValueError as error:
            raise positions.error_at(table, row, at, str(error)) from None
        known = times[~np.isnan(times)]
        if stated and len(known) and not known.min() - slack <= stated <= known.max() + slack:
            cause = (
                f"the standard is at {stated:g} s, but its peaks are at {known.mean():g} s. "
                "Was the table made from other peak lists?"
            )
            raise positions.error_at(table, row, at, cause)
