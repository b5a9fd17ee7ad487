"""Splits the MSP family (MSP, MSL, GMD, FragmentAlign) into records of fields and ions.

It gives no field a meaning. Libraries are large, so an ordinary record costs a few passes of
string methods, and only an unusual one is taken line by line.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from peakloom import MAX_MZ, Spectrum

Fields = list[tuple[str, str]]

_NAME = re.compile(r"\n[ \t]*(?:compound_)?name[ \t]*:", re.IGNORECASE)
_COUNT = re.compile(r"\n[ \t]*num[ _]?peaks[ \t]*:(.*)", re.IGNORECASE)
_ION_LINE = re.compile(r"\n[ \t(]*\d[\d.,]*[ \t:,]+\d")
_FIELD_LINE = re.compile(r"[ \t]*[^\W\d][^:]*:")
_LAST_PARAGRAPH_OF_FIELDS = re.compile(r"(?:\n[ \t]*[^\W\d][^:\n]*:.*)+")
_NOTE = re.compile(r'"[^"\n]*"')
_ANNOTATED_ION = re.compile(r"\s*([\d.,]+\s+[\d.,]+(?:[eE][-+]?\d+)?)\s+[^\d\s;.,-].*")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_SEPARATORS = str.maketrans(";:()[]{}", " " * 8)
_REMARK_STARTS = ("#", "//", "---")


class DamagedRecord(ValueError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(frozen=True, slots=True)
class Record:
    """`fields` are `(key, value)` as the file spells them. `line` is that of the name."""

    line: int
    name: str
    fields: Fields
    spectrum: Spectrum


@dataclass(frozen=True, slots=True)
class Block:
    """One record's text from its name on, and any fields that stand before the name."""

    line: int
    text: str
    leading: str

    def parse(self) -> Record:
        """Raises `DamagedRecord`, which leaves the other blocks usable."""
        text = self.text
        count = None
        if stated := _COUNT.search(text):
            header, body = text[: stated.start()], text[stated.end() :]
            count = self._count(stated)
        elif first_ion := _ION_LINE.search(text):
            header, body = text[: first_ion.start()], text[first_ion.start() :]
        else:
            raise DamagedRecord(self.line, "the record has no ions and no 'Num Peaks' line")
        (_, name), *fields = _fields(header)
        if self.leading:
            fields += _fields(self.leading)
        numbers = _numbers(_NOTE.sub("", body) if '"' in body else body)
        if numbers is None or len(numbers) != 2 * (count or 0):
            numbers = self._numbers_by_line(body, count, fields)
        return Record(self.line, name, fields, self._spectrum(numbers))

    def _count(self, stated: re.Match[str]) -> int:
        text = stated[1].strip()
        if not (text.isdecimal() and len(text) < 10):
            line = self.line + self.text.count("\n", 0, stated.end())
            raise DamagedRecord(line, f"'Num Peaks' is {text[:40]!r}, not a count")
        return int(text)

    def _numbers_by_line(self, body: str, count: int | None, fields: Fields) -> NDArray[np.float64]:
        """Copes with commas, annotations, and fields among the ions, which join `fields`."""
        first_line = self.line + self.text.count("\n") - body.count("\n")
        lines = []
        for number, line in enumerate(body.split("\n"), first_line):
            if _COUNT.match("\n" + line):
                raise DamagedRecord(number, "a second 'Num Peaks' follows with no 'Name' before it")
            if _FIELD_LINE.match(line):
                fields += _fields(line)
            elif not line.lstrip().startswith(_REMARK_STARTS):
                line = _NOTE.sub("", line)
                ions = annotated[1] if (annotated := _ANNOTATED_ION.fullmatch(line)) else line
                if _numbers(ions.replace(",", " ")) is None:
                    raise DamagedRecord(number, f"{line.strip()[:60]!r} is not a list of ions")
                lines.append(ions)
        return self._settle_commas("\n".join(lines), count)

    def _settle_commas(self, ions: str, count: int | None) -> NDArray[np.float64]:
        """A comma may part numbers or be a decimal mark. The stated count tells which."""
        parted, decimal = _numbers(ions.replace(",", " ")), _numbers(ions.replace(",", "."))
        assert parted is not None  # each line was checked
        if count is None:
            if decimal is not None and len(decimal) != len(parted):
                raise DamagedRecord(self.line, "commas among the ions need a 'Num Peaks' line")
            count = len(parted) // 2
        if len(parted) == 2 * count:
            return parted
        if decimal is not None and len(decimal) == 2 * count:
            with_comma = [word for word in ions.translate(_SEPARATORS).split() if "," in word]
            if all(map(_THOUSANDS.fullmatch, with_comma)) and (decimal[::2] % 1 == 0).all():
                cause = f"the comma in {with_comma[0]!r} could mark decimals or thousands"
                raise DamagedRecord(self.line, f"{cause}; save the file with plain numbers")
            return decimal
        listed = len(parted if decimal is None else decimal) / 2
        raise DamagedRecord(self.line, f"the record should have {count} ions but lists {listed:g}")

    def _spectrum(self, numbers: NDArray[np.float64]) -> Spectrum:
        mz = numbers[::2]
        if len(mz) and (numbers.min() < 0 or mz.max() > MAX_MZ):
            cause = f"an ion has a negative intensity or an m/z outside 0 to {MAX_MZ:.0f}"
            raise DamagedRecord(self.line, cause)
        try:
            return Spectrum(mz, numbers[1::2])
        except ValueError as error:
            raise DamagedRecord(self.line, str(error)) from None


def looks_like_msp(head: str) -> bool:
    name = _NAME.search("\n" + head)
    return bool(name and _COUNT.search(head, name.start()))


def split_records(text: str) -> Iterator[Block]:
    """Each record, found by its name, because blank lines between records are optional."""
    text = "\n" + text
    names = (name.start() for name in _NAME.finditer(text))
    start = next(names, None)
    if start is None:
        return
    _, leading = _split_off_leading_fields("\n" + text[:start])
    if nameless := _COUNT.search(text, 0, start):
        raise DamagedRecord(text.count("\n", 0, nameless.end()), "the record has no 'Name' line")
    line = text.count("\n", 0, start + 1)
    for end in chain(names, [None]):
        whole = text[start + 1 : end]
        own, following = _split_off_leading_fields(whole) if end else (whole, "")
        yield Block(line, own, leading)
        line += whole.count("\n") + 1
        start, leading = end or 0, following


def _split_off_leading_fields(text: str) -> tuple[str, str]:
    """Fields between a blank line and the next name belong to that name's record."""
    if not text.endswith("\n") and (blank := text.rfind("\n\n")) >= 0:
        paragraph = text[blank + 1 :]
        if _LAST_PARAGRAPH_OF_FIELDS.fullmatch(paragraph) and not _COUNT.search(paragraph):
            return text[:blank], paragraph
    return text, ""


def _fields(header: str) -> Fields:
    fields: Fields = []
    for line in header.split("\n"):
        key, colon, value = line.partition(":")
        if colon:
            fields.append((sys.intern(key.strip()), value.strip()))
        elif wrapped := line.strip():
            fields.append(("Comments", wrapped))
    return fields


def _numbers(text: str) -> NDArray[np.float64] | None:
    try:
        return np.array(text.translate(_SEPARATORS).split(), np.float64)
    except ValueError:
        return None
