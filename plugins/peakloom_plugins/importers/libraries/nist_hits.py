"""SRCRESLT.TXT, in which NIST MS Search lists the hits for each spectrum that it was given."""

from __future__ import annotations

import re

import numpy as np

from peakloom import (
    Context,
    Hit,
    Importer,
    InputError,
    Kind,
    LibraryEntry,
    NoSettings,
    Reading,
    Source,
    Spectrum,
)

FULL_MATCH = 1000
_UNKNOWN = re.compile(r"Unknown\s*:(.*?)(?:Compound in Library Factor\b.*)?", re.IGNORECASE)
_HIT = re.compile(r"Hit\s+\d+\s*:\s*<<(.*?)>>\s*;\s*<<(.*?)>>\s*;(.*)", re.IGNORECASE)
_FIELD = re.compile(r"(\w+)\s*:\s*(?:<<(.*?)>>|([^;]*))")
_START = re.compile(
    r"^[ \t]*Unknown[ \t]*:(?:.*Compound in Library Factor|.*\n\s*Hit\s+1\s*:)", re.I | re.M
)
_CAS = re.compile(r"([1-9]\d{1,6})-?(\d\d)-?(\d)")
_ATTRIBUTES = {"prob": "MS Search's Prob", "mw": "MW", "id": "Id"}


class NistHitsImporter(Importer[NoSettings]):
    name = "nist-hits"
    summary = "NIST MS Search's results, SRCRESLT.TXT"
    kinds = (Kind.HITS,)
    priority = 1  # its semicolons can pass for a table's

    def recognise(self, source: Source) -> Kind | None:
        return Kind.HITS if _START.search(source.head_text) else None

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        assumed: list[str] = []
        lists: list[tuple[str, list[Hit]]] = []
        for number, line in enumerate(map(str.strip, source.text(assumed).split("\n")), start=1):
            try:
                if unknown := _UNKNOWN.fullmatch(line):
                    lists.append((unknown[1].strip(), []))
                elif lists and line:
                    lists[-1][1].append(_hit(line))
                elif _HIT.match(line):
                    raise ValueError("a hit comes before any 'Unknown:' line")
            except ValueError as error:
                raise InputError(source.path, str(error), f"line {number}") from None
        if not lists:
            raise InputError(source.path, "it has no 'Unknown:' line")
        return Reading(hits=lists, assumed=assumed)


def _hit(line: str) -> Hit:
    if not (found := _HIT.fullmatch(line)):
        raise ValueError(
            f"{line[:60]!r} is neither 'Unknown: …' nor 'Hit 1: <<name>>;<<formula>>;…'"
        )
    text = found[3].removesuffix(".")
    fields = {key.lower(): (a or b).strip() for key, a, b in _FIELD.findall(text)}
    forward, reverse = (_factor(fields, key) for key in ("mf", "rmf"))
    if "lib" not in fields:
        raise ValueError("the hit is cut off before its 'Lib:'")
    cas, index = (
        _CAS.fullmatch(fields.get("cas", "")),
        re.match(r"\d+(?:\.\d+)?", fields.get("ri", "")),
    )
    entry = LibraryEntry(
        name=found[1].strip() or "Unnamed",
        spectrum=Spectrum(np.empty(0), np.empty(0)),  # the file has none
        formula=found[2].strip() or None,
        cas="-".join(cas.groups()) if cas else None,
        ri=(float(index[0]) or None) if index else None,
        inchikey=fields.get("inchikey") or None,
        attributes={name: fields[key] for key, name in _ATTRIBUTES.items() if key in fields},
    )
    return Hit(
        entry=entry,
        library=fields["lib"],
        score=forward,
        spectral=forward,
        forward=forward,
        reverse=reverse,
    )


def _factor(fields: dict[str, str], key: str) -> float:
    text = fields.get(key, "")
    if not (text.isdecimal() and int(text) <= FULL_MATCH):
        raise ValueError(f"{key.upper()} is {text!r}, not a match factor from 0 to {FULL_MATCH}")
    return int(text) / FULL_MATCH
