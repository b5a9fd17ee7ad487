"""Units of amounts and concentrations: finding them in a heading or a cell, and converting."""

from __future__ import annotations

import re

from peakloom_plugins.importers.numbers import is_number

_PREFIXES = {"k": 3, "": 0, "d": -1, "m": -3, "u": -6, "mc": -6, "n": -9, "p": -12, "f": -15}
_BASES = {"g": "mass", "l": "volume", "mol": "moles"}
# Parts per million may be by mass or by volume, so they convert only among themselves.
_PARTS = {"ppm": -6, "ppb": -9, "ppt": -12}
_MICRO = str.maketrans({"\u00b5": "u", "\u03bc": "u", " ": None})
_FULL_WIDTH = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")

_SIMPLE = re.compile(r"(k|d|mc|m|u|n|p|f|)(g|l|mol)")
_MOLAR = re.compile(r"(m|u|n|p|f|)M")
_PER = re.compile(r"[/_]|per")
_INVERSE = re.compile(r"([a-z]+?)[.·*]?([kdmun]?l|[kmu]?g)(?:\^?-1|⁻¹)")
_IN_BRACKETS = re.compile(r"(.*)[(\[]([^()\[\]]+)[)\]]", re.DOTALL)
_SEPARATOR = re.compile(r"\s+in\s+|[\s_,/.]+")
_CELL = re.compile(r"([-+\u2212]?[\d.,][\d.,' ]*(?:[eE][-+]?\d+)?)\s*((?:[^\W\d]|[%‰]).*)?")
_LONGEST = 200  # characters; the patterns are slow on longer texts, which are no quantities


def scale_of(unit: str) -> tuple[str, int] | None:
    """What a unit measures, and its power of ten. None for a unit that is not known."""
    text = unit.translate(_MICRO)
    if molar := _MOLAR.fullmatch(text):
        return "moles/volume", _PREFIXES[molar[1]]
    text = text.lower()
    if text in _PARTS:
        return "parts", _PARTS[text]
    inverse = _INVERSE.fullmatch(text)
    found = [
        _SIMPLE.fullmatch(part) for part in (inverse.groups() if inverse else _PER.split(text))
    ]
    parts = [part for part in found if part]
    if len(parts) != len(found) or len(parts) > 2:
        return None
    powers = [_PREFIXES[part[1]] for part in parts]
    return "/".join(_BASES[part[2]] for part in parts), powers[0] - sum(powers[1:])


def power_between(unit: str, target: str) -> int | None:
    """The power of ten that turns a value in `unit` into one in `target`; None if there is none."""
    given, wanted = scale_of(unit), scale_of(target)
    if given and wanted:
        return given[1] - wanted[1] if given[0] == wanted[0] else None
    return 0 if unit.translate(_MICRO).lower() == target.translate(_MICRO).lower() else None


def split_heading(heading: str, *, any_in_brackets: bool = False) -> tuple[str, str | None]:
    """A heading without its unit, and the unit: `Amount (mg)`, `amount_mg`, `Amount in mg`.

    Brackets may hold part of a name, as in `glycine (3TMS)`, unless `any_in_brackets`.
    """
    if len(heading) > _LONGEST:
        return heading, None
    if found := _IN_BRACKETS.fullmatch(heading.translate(_FULL_WIDTH)):
        unit = found[2].strip()
        is_unit = any_in_brackets or _starts_with_unit(unit)
        return (found[1].strip(), unit) if is_unit else (heading, None)
    for gap in _SEPARATOR.finditer(heading):
        unit = heading[gap.end() :]
        if unit == "%" or (len(unit) > 1 and scale_of(unit)) or (any_in_brackets and unit == "g"):
            return heading[: gap.start()], unit.replace("_per_", "/").replace("_", "/")
    return heading, None


def split_cell(text: str) -> tuple[str, str | None] | None:
    """The number and the unit of `10.2 mg` or `10.2`. None if it does not start with a number."""
    if is_number(text):
        return text, None
    found = _CELL.fullmatch(text) if len(text) <= _LONGEST else None
    return (found[1].strip(), found[2]) if found and is_number(found[1].strip()) else None


def _starts_with_unit(text: str) -> bool:
    """Such as `ng on column`, `mg/100 g` or `% w/w`."""
    first = re.split(r"[\s/]", text)[0]
    # A lone letter is more often part of a name, as in `alanine (L)`.
    return "%" in text or bool(
        (len(text) > 1 or text == "M") and (scale_of(text) or scale_of(first))
    )
