"""A sheet's amounts, dilutions and concentrations: checked, and each kind in one unit."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from peakloom_plugins.importers.numbers import MISSING
from peakloom_plugins.importers.sheet.headings import (
    CONCENTRATION,
    amount_heading,
    concentration_heading,
)
from peakloom_plugins.importers.sheet.units import power_between, split_cell
from peakloom_plugins.importers.tables.table import Table

Values = list[Decimal | None]

UNDILUTED = ("neat", "undiluted", "undil", "undil.")
_LIKE_CONCENTRATION = re.compile(r"conc(?:entrations?)?[\W_]", re.IGNORECASE)
_RATIO = re.compile(r"1 ?(?::|/|in) ?([1-9][\d.,]*|0[.,]\d+)", re.IGNORECASE)
_TIMES = re.compile(r"[x\u00d7] ?([\d.,]+)|([\d.,]+)[ -]?(?:[x\u00d7]|fold)", re.IGNORECASE)


def of(table: Table) -> tuple[list[float | None], list[dict[str, str]]]:
    """Each row's amount, and its attributes of dilution, concentration and their units."""
    amount = {"amount": amount_heading(table.heading("amount"))[1]} if table.has("amount") else {}
    amounts, amount_unit = _in_one_unit(table, amount, "amount")
    stated = {
        role: (concentration_heading(table.heading(role)) or (None, None))[1]
        for role in _concentration_roles(table)
    }
    concentrations, unit = _in_one_unit(table, stated, CONCENTRATION)
    columns = {"dilution": _dilutions(table), **concentrations}
    units = {"amount_unit": amount_unit, "concentration_unit": unit}
    attributes = [
        {
            role: _plain(value)
            for role, column in columns.items()
            if (value := column[row]) is not None
        }
        | {key: text for key, text in units.items() if text}
        for row in range(len(table.rows))
    ]
    values = amounts.get("amount", [None] * len(table.rows))
    return [None if value is None else float(value) for value in values], attributes


def without_worded_doses(table: Table) -> Table:
    """With no standards, a concentration such as `low` or `vehicle` just describes its sample."""
    positions, headings = dict(table.header.positions), list(table.header.headings)
    for role in _concentration_roles(table):
        if any(text.lower() not in MISSING and not split_cell(text) for text in table.texts(role)):
            table.assumed.append(f"The column {table.heading(role)!r} has words, and stays text.")
            at = positions.pop(role)
            headings[at] += " (text)" * (headings[at] == role)  # that key promises a number
    return replace(table, header=replace(table.header, positions=positions, headings=headings))


def note_unread_concentrations(table: Table) -> None:
    for at, heading in enumerate(table.header.headings):
        if at not in table.header.positions.values() and _LIKE_CONCENTRATION.match(heading):
            table.dropped.append(
                f"The column {heading!r} is not used for curves. For one target's "
                "concentrations, head it concentration:NAME."
            )


def _concentration_roles(table: Table) -> list[str]:
    return [role for role in table.header.positions if role.startswith(CONCENTRATION)]


def _plain(value: Decimal) -> str:
    return f"{value.normalize():f}"


def _numbers(table: Table, role: str, texts: list[str]) -> Values:
    numbers = table.numbers(role, texts)
    for row, number in enumerate(numbers):
        if number is not None and number < 0:
            raise table.error(row, f"{number:g} is negative", role)
    return [None if number is None else Decimal(repr(abs(number))) for number in numbers]


def _in_one_unit(
    table: Table, heading_units: Mapping[str, str | None], quantity: str
) -> tuple[dict[str, Values], str | None]:
    """The columns in the first unit that is stated: by a heading, or else by a cell."""
    values, units = {}, {}
    beside = [None if t.lower() in MISSING else str(t) for t in table.texts(f"unit of {quantity}")]
    for role, heading_unit in heading_units.items():
        cells = [split_cell(text) or (text, None) for text in table.texts(role)]
        values[role] = _numbers(table, role, [number for number, _ in cells])
        for row, (_, own) in enumerate(cells):
            if values[role][row]:  # nothing is nothing in any unit
                units[role, row] = own or beside[row] or heading_unit
    common = next(filter(None, (*heading_units.values(), *units.values())), None)
    if common is None:
        return values, None
    powers = {unit: power_between(unit, common) for unit in units.values() if unit}
    converted = [unit for unit, power in powers.items() if power != 0]
    for (role, row), unit in units.items():
        if unit is None and converted:
            cause = f"the value has no unit, and others are in {common} and {converted[0]}"
            raise table.error(row, cause, role)
        if (power := powers[unit] if unit else 0) is None:
            cause = f"{unit} cannot be converted to {common}; give every {quantity} in one unit"
            raise table.error(row, cause, role)
        values[role][row] = Decimal(values[role][row] or 0).scaleb(power)
    if converted:
        table.assumed.append(
            f"Each {quantity} in {', '.join(converted)} was converted to {common}."
        )
    if None in units.values():
        table.assumed.append(f"Each {quantity} with no unit was taken to be in {common} too.")
    elif quantity == "amount" and not converted and not any(beside):
        table.assumed.append(f"The amounts are in {common}.")
    return values, common


def _dilutions(table: Table) -> Values:
    texts = table.texts("dilution")
    if ratio := next(filter(None, map(_RATIO.fullmatch, texts)), None):
        table.assumed.append(f"A dilution such as {ratio[0]} was read as the factor {ratio[1]}.")
    factors = _numbers(table, "dilution", list(map(_factor, texts)))
    if not any(factors):  # an instrument's unused column
        return [None] * len(factors)
    if Decimal(0) in factors:
        cause = "a dilution cannot be 0; an undiluted sample has 1"
        raise table.error(factors.index(Decimal(0)), cause, "dilution")
    return factors


def _factor(text: str) -> str:
    if text.lower() in UNDILUTED:
        return "1"
    found = _RATIO.fullmatch(text) or _TIMES.fullmatch(text)
    return next(filter(None, found.groups())) if found else text
