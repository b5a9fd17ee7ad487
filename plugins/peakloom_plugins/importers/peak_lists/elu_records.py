"""One record of an AMDIS ELU file: tags, an elution profile, and ions that may be flagged."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from peakloom import Spectrum
from peakloom_plugins.importers.msp.ions import Numbers, plain_numbers, spectrum_of
from peakloom_plugins.importers.msp.tokenizer import Block, DamagedRecord, parse_count

MAX_VALUE = 1e30  # profiles are kept in single precision

_PROFILE = re.compile(r"\n[ \t]*RE[ \t]*(?=\n)", re.IGNORECASE)
_COUNT = re.compile(r"\n[ \t]*NUM PEAKS[ \t]*:(.*)", re.IGNORECASE)
_ION = re.compile(r"\( *+(\d[\d.]*+) *+[, ] *+(\d[\d.]*+) *+(?:([A-Za-z])[\d.,]*+ *+)?\)")
_SCANS = re.compile(r"(\d{1,9})-(\d{1,9})")


@dataclass(frozen=True, slots=True)
class Model:
    """One way in which AMDIS extracted a component. `tags` holds each field's text."""

    line: int
    tags: dict[str, str]
    scan: float
    minutes: float
    first_scan: int  # of the profile, counted from 1 as `scan` is
    profile: Numbers
    certain: Spectrum
    all_ions: Spectrum

    def number(self, tag: str) -> float | None:
        return _number(self.tags, tag)


@dataclass(frozen=True, slots=True)
class EluBlock:
    block: Block

    @property
    def line(self) -> int:
        return self.block.line

    def parse(self) -> Model:
        """Raises `DamagedRecord`."""
        text = self.block.text
        fields = (field.strip() for field in text.partition("\n")[0].split("|")[1:])
        tags = {field[:2].upper(): field[2:] for field in fields if field}
        scan, minutes = _number(tags, "SC"), _number(tags, "RT")
        if scan is None or minutes is None:
            raise DamagedRecord(self.line, "the record has no readable scan (SC) and time (RT)")
        for tag in ("AM", "IS", "XN", "RI", "OR"):
            if tags.get(tag) and _number(tags, tag) is None:
                raise DamagedRecord(self.line, f"{tag} is {tags[tag][:40]!r}, not a number")
        count = _COUNT.search(text)
        if count is None:
            raise DamagedRecord(self.line, "the record has no 'NUM PEAKS' line")
        first_scan, profile = self._profile(text[: count.start()] + "\n", tags)
        line = self.line + text.count("\n", 0, count.end())
        spectra = self._spectra(text[count.end() :], parse_count(count[1], line), line)
        return Model(self.line, tags, scan, minutes, first_scan, profile, *spectra)

    def _profile(self, header: str, tags: dict[str, str]) -> tuple[int, Numbers]:
        start, scans = _PROFILE.search(header), _SCANS.fullmatch(tags.get("FR", ""))
        if start is None or scans is None:
            return 0, np.empty(0)
        first, last = int(scans[1]), int(scans[2])
        profile = plain_numbers(header[start.end() :])
        if (
            profile is None
            or len(profile) != last - first + 1
            or not (abs(profile) < MAX_VALUE).all()
        ):
            line = self.line + header.count("\n", 0, start.end())
            raise DamagedRecord(line, f"the profile is not {last - first + 1} numbers, as FR says")
        return first + 1, profile

    def _spectra(self, body: str, count: int, line: int) -> tuple[Spectrum, Spectrum]:
        if (rest := _ION.sub("", body)).strip():
            at = rest.count("\n", 0, len(rest) - len(rest.lstrip()))
            text = body.split("\n")[at].strip()
            raise DamagedRecord(line + at, f"{text[:60]!r} is not a list of ions")
        ions = _ION.findall(body)
        if len(ions) != count:
            cause = f"the record should have {count} ions but lists {len(ions)}"
            raise DamagedRecord(self.line, cause)
        try:
            pairs = np.array([ion[:2] for ion in ions], np.float64).reshape(-1, 2)
            certain = np.array([not ion[2] for ion in ions], bool)
            if (pairs > MAX_VALUE).any():
                raise ValueError("an ion has an impossibly large number")
            return spectrum_of(pairs[certain].ravel()), spectrum_of(pairs.ravel())
        except ValueError as error:
            raise DamagedRecord(self.line, str(error)) from None


def _number(tags: dict[str, str], tag: str) -> float | None:
    try:
        number = float(tags.get(tag, "").replace(",", "."))
    except ValueError:
        return None
    return number if 0 <= number < MAX_VALUE else None
