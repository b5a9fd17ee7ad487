"""How a library entry was ionised, as far as its fields say."""

from __future__ import annotations

import re
from collections.abc import Mapping
from enum import IntEnum
from functools import lru_cache


class Ionisation(IntEnum):
    """Stored libraries keep these numbers, so they never change."""

    UNSTATED = 0
    EI = 1
    CI = 2
    OTHER = 3  # sprays, desorption, and any MS/MS


_SOURCE_KEYS = {"instrumenttype", "sourceinstrument", "ionsource"} | {
    f"ioni{letter}ation{ending}" for letter in "sz" for ending in ("", "mode", "method", "type")
}
# Not MGF's MSLEVEL: exports of GC-MS data for GNPS put 2 there, whatever the spectrum.
_STAGE_KEYS = {"mstype", "spectrumtype"}
_ADDUCT_KEYS = {"precursortype", "iontype", "adduct"}
_TANDEM = re.compile(r"\s*MS(?:[2-9n]|/MS)", re.IGNORECASE)
_ADDUCT = re.compile(r"\s*\[\d?M[-+](?:H|Na|K|NH4)\]")
_SOURCES = {
    kind: re.compile(rf"(?<![a-z])(?:{words})(?![a-z])", re.IGNORECASE)
    for kind, words in (
        (Ionisation.EI, "EI|electron (?:impact|ioni[sz]ation)"),
        (Ionisation.OTHER, "[nH]?ESI|APCI|APPI|FAB|FD|FI|MALDI|DART|SIMS|electrospray"),
        (Ionisation.CI, "[PN]?I?CI|chemical ioni[sz]ation"),
    )
}


def ionisation_of(attributes: Mapping[str, str]) -> Ionisation:
    """A stated source outranks an adduct, which converters fill in by default."""
    stated, adduct = None, False
    for key, value in attributes.items():
        plain = _plain(key)
        if plain in _STAGE_KEYS and _TANDEM.match(value):
            return Ionisation.OTHER
        if plain in _SOURCE_KEYS:
            stated = stated or _source(value)
        adduct = adduct or (plain in _ADDUCT_KEYS and bool(_ADDUCT.match(value)))
    return stated or (Ionisation.OTHER if adduct else Ionisation.UNSTATED)


@lru_cache(maxsize=4096)
def _plain(key: str) -> str:
    return re.sub("[^a-z]", "", key.lower().rpartition("$")[2])


@lru_cache(maxsize=4096)
def _source(text: str) -> Ionisation | None:
    return next((kind for kind, words in _SOURCES.items() if words.search(text)), None)
