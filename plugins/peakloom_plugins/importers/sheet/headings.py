"""Which column of a sample sheet means what."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from peakloom import InputError, Kind, Source
from peakloom_plugins.importers.numbers import MISSING
from peakloom_plugins.importers.sheet.units import scale_of, split_cell, split_heading
from peakloom_plugins.importers.tables.table import Columns, Table, find_header, heading_key

NAMES = (
    *("sample", "sample name", "samples", "sample id", "file name", "file", "data file"),
    *("data file name", "raw file", "raw file name", "raw data file", "file path"),
    "injection name",
)
# Tables of every kind have these, so alone they do not make a sheet.
VAGUE_NAMES = ("name", "run", "run name", "run id", "id", "sample no", "sample number")
SPELLINGS = {
    "group": ("group", "sample group", "class", "groups", "group name"),
    "type": ("type", "sample type", "injection type", "file type"),
    "batch": ("batch", "batch id", "batch no", "batch number"),
    "order": ("order", "injection order", "run order"),
    "amount": ("amount", "sample amount", "sample amt"),
    "dilution": ("dilution", "dilution factor", "dil", "dil factor", "dilut factor"),
}
# These usually mean the same. They serve where nothing else does, and the user is told.
GUESSES = {
    "group": (
        *("treatment group", "experimental group", "treatment", "condition", "sample class"),
        *("class id", "genotype", "phenotype", "cohort"),
    ),
    "order": ("analytical order", "acquisition order", "sequence order", "inj order", "seq line"),
    "amount": (
        *("sample weight", "sample wt", "sample mass", "weight", "mass", "dry weight"),
        *("fresh weight", "wet weight", "dry mass", "tissue weight", "sample volume", "sample vol"),
    ),
    "dilution": ("df",),
}
COLUMNS = Columns({"sample": (*NAMES, *VAGUE_NAMES), **SPELLINGS}, required=("sample",))
NUMERIC = ("order", "amount", "dilution")
CONCENTRATION = "concentration"

_CONCENTRATION = re.compile(
    r"(?:(?:nominal|expected|known|standard|std)[\W_]{0,3})?conc(?:entrations?|n)?(?![a-z])(.*)",
    re.IGNORECASE | re.DOTALL,
)
_ABOUT_COMPOUNDS = re.compile(r"rt|ret|ri$|area|peak|height|mz|quant|cas|formula|inchi|carbon")
_LONGEST_HEADING = 500


def is_sheet(source: Source) -> bool:
    header = find_header(source, COLUMNS)
    if header is None:
        return False
    keys = list(map(heading_key, header.headings))
    if keys[header.positions["sample"]] in map(heading_key, NAMES):
        return True
    if any(map(_ABOUT_COMPOUNDS.match, keys)):
        return False
    has_design = len(header.positions) > 1 or set(keys) & set(map(heading_key, GUESSES["group"]))
    return bool(has_design) or (source.wanted is Kind.SAMPLES and len(keys) > 1)


def name_columns(table: Table) -> list[int]:
    """The columns that could name the samples, best first."""
    keys = list(map(heading_key, table.header.headings))
    return [at for _, at in _headed(keys, (*NAMES, *VAGUE_NAMES))]


def with_row_of_units(table: Table) -> Table:
    """A first row that names no sample and has units, such as `mg`, belongs to the headings."""
    units = [cell.strip("()[]") for cell in table.rows[0]] if table.rows else []
    if not any(map(scale_of, units)) or any(units[at] for at in name_columns(table)):
        return table
    pairs = zip(table.header.headings, units, strict=True)
    headings = [
        f"{h} ({u})" if scale_of(u) and split_heading(h)[1] is None else h for h, u in pairs
    ]
    header = replace(table.header, headings=headings)
    return replace(table, header=header, rows=table.rows[1:], lines=table.lines[1:])


def with_roles(table: Table) -> Table:
    """The table with a position for each role that it has, `concentration:NAME` among them.

    Where several columns could name the samples, all stay attributes, for the host to choose from.
    """
    names = name_columns(table)
    positions = {"sample": names[0]} if len(names) == 1 else {}
    for role in SPELLINGS:
        if (at := _column_for(table, role)) is not None:
            positions[role] = at
    for at, heading in enumerate(table.header.headings):
        if parts := concentration_heading(heading):
            role = f"{CONCENTRATION}:{parts[0]}" if parts[0] else CONCENTRATION
            if positions.setdefault(role, at) != at:
                cause = (
                    f"both {table.header.headings[positions[role]]!r} and {heading!r} give {role}"
                )
                raise InputError(table.path, cause, table.header.place(table.header.line))
    numeric = [role for role in positions if role in NUMERIC or role.startswith(CONCENTRATION)]
    positions |= _unit_columns(table, positions)
    return replace(table, header=replace(table.header, positions=positions), numeric=numeric)


def concentration_heading(heading: str) -> tuple[str | None, str | None] | None:
    """The target and unit of `Conc (ng/uL)` or `concentration:PETN`. None for other headings."""
    found = _CONCENTRATION.fullmatch(heading) if len(heading) <= _LONGEST_HEADING else None
    if found is None:
        return None
    before, colon, after = found[1].partition(":")
    rest, unit = split_heading(before)
    if colon and not heading_key(rest):
        name, own_unit = split_heading(after.strip())
        return name or None, own_unit or unit
    if not colon and (bracketed := re.fullmatch(r"\W{0,3}[(\[](.+)[)\]]", rest)):
        return bracketed[1].strip(), unit
    return None if heading_key(rest) else (None, unit)


def amount_heading(heading: str) -> tuple[str, str | None]:
    return split_heading(heading, any_in_brackets=True)


def _headed(keys: Sequence[str], spellings: Sequence[str]) -> Iterator[tuple[str, int]]:
    for spelling in dict.fromkeys(map(heading_key, spellings)):
        yield from ((spelling, at) for at, key in enumerate(keys) if key == spelling)


def _column_for(table: Table, role: str) -> int | None:
    """The best one that is filled. Instruments write every column, empty or zero if unused."""
    headings = table.header.headings
    bare = [amount_heading(h)[0] if role in ("amount", "dilution") else h for h in headings]
    keys = list(map(heading_key, bare))
    stated = [at for _, at in _headed(keys, SPELLINGS[role])]
    for at in (*stated, *(at for _, at in _headed(keys, GUESSES.get(role, ())))):
        cells = [row[at] for row in table.rows if row[at].lower() not in MISSING]
        if not (any(cell.strip("0.,") for cell in cells) if role in NUMERIC else cells):
            continue
        if at in stated:
            return at
        if role not in NUMERIC or any(split_cell(cell) for cell in cells):
            table.assumed.append(f"The column {headings[at]!r} was taken as the {role}.")
            return at
    return stated[0] if stated else None


def _unit_columns(table: Table, positions: dict[str, int]) -> dict[str, int]:
    """A column headed just `Unit` belongs to the quantity on its left, or to the only one."""
    quantity_at = {
        at: role.partition(":")[0]
        for role, at in positions.items()
        if role == "amount" or role.startswith(CONCENTRATION)
    }
    found = {}
    for at, key in enumerate(map(heading_key, table.header.headings)):
        if not (parts := re.fullmatch(r"(|amount|weight|conc|concentration)units?", key)):
            continue
        if parts[1]:
            found[f"unit of {CONCENTRATION if parts[1][0] == 'c' else 'amount'}"] = at
        elif at - 1 in quantity_at:
            found.setdefault(f"unit of {quantity_at[at - 1]}", at)
        elif len(only := set(quantity_at.values())) == 1:
            found.setdefault(f"unit of {only.pop()}", at)
    wanted = {f"unit of {quantity}" for quantity in quantity_at.values()}
    return {role: at for role, at in found.items() if role in wanted}
