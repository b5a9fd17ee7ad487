"""Splits the MSP family (MSP, MSL, GMD, MST, FragmentAlign) into records of fields and ions.

It gives no field a meaning. Libraries are large, so an ordinary record costs a few passes of
string methods, and only an unusual one is taken line by line.
"""

from __future__ import annotations

import re
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from peakloom import Spectrum
from peakloom_plugins.importers.msp.ion_readers import QuickReader, quick_reader
from peakloom_plugins.importers.msp.ions import (
    counted_spectrum,
    paired_numbers,
    plain_numbers,
    spectrum_of,
)

Fields = list[tuple[str, str]]

# The first letter is spelled out because nearly every line is one of ions, and fails fastest so.
_NAME = re.compile(r"\n[ \t]*+(?:[Nn]|[Cc](?i:ompound_n))(?i:ame)[ \t]*:")
_COUNT = re.compile(r"\n[ \t]*num[ _]?peaks[ \t]*:(.*)", re.IGNORECASE)
_ION_LINE = re.compile(r"\n[ \t(]*\d[\d.,]*[ \t:,]+\d")
_FIELD_LINE = re.compile(r"[ \t]*[^\W\d][^:]*:")
_LAST_PARAGRAPH_OF_FIELDS = re.compile(r"(?:\n[ \t]*[^\W\d][^:\n]*:.*)+")
_NOTE = re.compile(r'"[^"\n]*"')
_ANNOTATED_ION = re.compile(r"([\d.,]+\s+[\d.,]+(?:[eE][-+]?\d+)?)\s+(?:[^\d\s;.,-].*|\d[-+])")
_REMARK_STARTS = ("#", "//", "---")
_LONGEST_KEY = 200  # with the spaces around it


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
    quick: QuickReader = counted_spectrum

    def parse(self) -> Record:
        """Raises `DamagedRecord`, which leaves the other blocks usable."""
        text = self.text
        count = spectrum = None
        if stated := _COUNT.search(text):
            header, body = text[: stated.start()], text[stated.end() :]
            count = parse_count(stated[1], self.line + header.count("\n") + 1)
            spectrum = self.quick(_NOTE.sub("", body) if '"' in body else body, count)
        elif first_ion := _ION_LINE.search(text):
            header, body = text[: first_ion.start()], text[first_ion.start() :]
        else:
            raise DamagedRecord(self.line, "the record has no ions and no 'Num Peaks' line")
        (_, name), *fields = _fields(header)
        if self.leading:
            fields += _fields(self.leading)
        if spectrum is None:
            spectrum = parse_ions(self._ion_lines(body, fields), count, self.line)
        return Record(self.line, name, fields, spectrum)

    def _ion_lines(self, body: str, fields: Fields) -> Iterator[tuple[int, str]]:
        """Fields may stand among the ions. They join `fields`."""
        first_line = self.line + self.text.count("\n") - body.count("\n")
        for number, line in enumerate(body.split("\n"), first_line):
            if _COUNT.match("\n" + line):
                raise DamagedRecord(number, "a second 'Num Peaks' follows with no 'Name' before it")
            if _FIELD_LINE.match(line):
                fields += _fields(line)
            else:
                yield number, line


def parse_ions(lines: Iterable[tuple[int, str]], count: int | None, line: int) -> Spectrum:
    """The ions on some numbered lines of the record that starts on `line`."""
    kept = []
    for number, text in lines:
        if text.lstrip().startswith(_REMARK_STARTS):
            continue
        text = _NOTE.sub("", text)
        ions = annotated[1] if (annotated := _ANNOTATED_ION.fullmatch(text.strip())) else text
        if plain_numbers(ions.replace(",", " ")) is None:
            raise DamagedRecord(number, f"{text.strip()[:60]!r} is not a list of ions")
        kept.append(ions)
    try:
        return spectrum_of(paired_numbers("\n".join(kept), count))
    except ValueError as error:
        raise DamagedRecord(line, str(error)) from None


def parse_count(text: str, line: int) -> int:
    text = text.strip()
    if not (text.isdecimal() and len(text) < 10):
        raise DamagedRecord(line, f"the number of ions is {text[:40]!r}, not a count")
    return int(text)


def first_ions(head: str) -> str | None:
    """The text after the first count of ions. None if `head` is not of the MSP family."""
    name = _NAME.search("\n" + head)
    count = name and _COUNT.search(head, name.start())
    return head[count.end() :] if count else None


def looks_like_msp(head: str) -> bool:
    return first_ions(head) is not None


def split_records(text: str) -> Iterator[Block]:
    """Each record, found by its name, because blank lines between records are optional.

    The text is let go of record by record, so a caller that keeps no reference to it never has a
    large library in memory twice.
    """
    quick = quick_reader(len(text))
    starts = [name.start() + 1 for name in _NAME.finditer(text)]
    if _NAME.match("\n" + text[:_LONGEST_KEY]):
        starts.insert(0, 0)
    if not starts:
        return
    before = "\n" + text[: starts[0]].removesuffix("\n")
    _, leading = _split_off_leading_fields("\n" + before)
    if nameless := _COUNT.search(before):
        raise DamagedRecord(before.count("\n", 0, nameless.end()), "the record has no 'Name' line")
    line = text.count("\n", 0, starts[0]) + 1
    pieces = deque(text[start : end - 1] for start, end in pairwise([*starts, len(text) + 1]))
    del text
    while pieces:
        whole = pieces.popleft()
        own, following = _split_off_leading_fields(whole) if pieces else (whole, "")
        yield Block(line, own, leading, quick)
        line += whole.count("\n") + 1
        leading = following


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
