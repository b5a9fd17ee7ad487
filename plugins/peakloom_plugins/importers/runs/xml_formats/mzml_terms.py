"""What the controlled-vocabulary terms of an mzML element say, and the arrays they describe."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from numpy.typing import NDArray

from peakloom_plugins.importers.runs.xml_formats.binary_arrays import (
    check_count,
    declared_count,
    numbers,
    unpack,
)
from peakloom_plugins.importers.runs.xml_formats.xml_stream import Element

Term = Mapping[str, str]

MZ_ARRAY, INTENSITY_ARRAY, TIME_ARRAY = "MS:1000514", "MS:1000515", "MS:1000595"
NUMBER_TYPES = {"MS:1000521": "<f4", "MS:1000523": "<f8", "MS:1000519": "<i4", "MS:1000522": "<i8"}
# Each compression's MS-Numpress code, and whether zlib lies around it.
COMPRESSIONS = {
    "MS:1000576": (None, False),
    "MS:1000574": (None, True),
    "MS:1002312": ("linear", False),
    "MS:1002313": ("integers", False),
    "MS:1002314": ("logged", False),
    "MS:1002746": ("linear", True),
    "MS:1002747": ("integers", True),
    "MS:1002748": ("logged", True),
}
SECONDS_PER_UNIT = {"UO:0000010": 1.0, "UO:0000031": 60.0, "UO:0000028": 1e-3, "UO:0000032": 3600.0}
SECONDS_PER_UNIT |= {"second": 1.0, "minute": 60.0, "millisecond": 1e-3, "hour": 3600.0}


class DataArray(NamedTuple):
    term: Term
    values: NDArray[Any]


class Vocabulary:
    """Knows the file's shared groups of terms. Its methods raise ValueError with the cause."""

    def __init__(self) -> None:
        self._groups: dict[str, dict[str, Term]] = {}

    def define(self, group: Element) -> None:
        self._groups[group.attributes.get("id", "")] = self.terms([group])

    def terms(self, elements: Iterable[Element]) -> dict[str, Term]:
        """The elements' own terms and those of the groups that they refer to, by accession."""
        terms: dict[str, Term] = {}
        for element in elements:
            for child in element.children:
                if child.tag == "cvParam":
                    terms.setdefault(child.attributes.get("accession", ""), child.attributes)
                elif child.tag == "referenceableParamGroupRef":
                    if (name := child.attributes.get("ref", "")) not in self._groups:
                        raise ValueError(f"it refers to the undefined parameter group {name!r}")
                    terms = self._groups[name] | terms
        return terms

    def arrays(self, owner: Element, *wanted: str) -> dict[str, DataArray]:
        """Those of the `wanted` arrays that a spectrum or a chromatogram has."""
        arrays = {}
        for element in owner.find("binaryDataArrayList", "binaryDataArray"):
            terms = self.terms([element])
            for accession in terms.keys() & wanted:
                length = element.attributes.get("arrayLength")
                count = declared_count(length or owner.attributes.get("defaultArrayLength"))
                values = _decode("".join(part.text for part in element.find("binary")), terms)
                check_count(len(values), count)
                arrays[accession] = DataArray(terms[accession], values)
        return arrays


def _decode(text: str, terms: Mapping[str, Term]) -> NDArray[Any]:
    for accession, term in terms.items():
        if accession not in COMPRESSIONS and "compression" in term.get("name", ""):
            raise ValueError(f"{term['name']!r} is not read; convert the run with zlib compression")
    # Older writers list MS-Numpress and zlib as two terms.
    used = [COMPRESSIONS[accession] for accession in terms if accession in COMPRESSIONS]
    content = unpack(text, deflated=any(deflated for _, deflated in used))
    if not content:
        return numbers(content, "<f4")
    if code := next((code for code, _ in used if code), None):
        from peakloom_plugins.importers.runs.xml_formats import numpress

        return {
            "linear": numpress.decode_linear,
            "integers": numpress.decode_positive_integers,
            "logged": numpress.decode_short_logged,
        }[code](content)
    dtype = next((NUMBER_TYPES[accession] for accession in terms if accession in NUMBER_TYPES), "")
    if not dtype:
        raise ValueError("an array does not say that its numbers have 32 or 64 bits")
    return numbers(content, dtype)


def number_of(term: Term) -> float:
    text = term.get("value", "")
    try:
        if math.isfinite(number := float(text.replace(",", "."))):
            return number
    except ValueError:
        pass
    raise ValueError(f"its {term.get('name', 'value')}, {text[:40]!r}, is not a number")


def seconds_per_unit_of(term: Term) -> float | None:
    """None if the term states no unit."""
    accession, name = term.get("unitAccession", ""), term.get("unitName", "")
    scale = SECONDS_PER_UNIT.get(accession) or SECONDS_PER_UNIT.get(name.lower().removesuffix("s"))
    if scale is None and (accession or name):
        raise ValueError(f"its time is in an unknown unit, {name or accession!r}")
    return scale
