"""Splits JCAMP-DX text into its data tables, each with the labels that apply to it."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakloom_plugins.importers.numbers import parse_number
from peakloom_plugins.importers.runs.jcamp.numbers import DamagedLine, ordinates, plain_numbers

LABEL = re.compile(r"^[ \t]*##([^=\n]*)=?", re.MULTILINE)
TABLE_LABELS = frozenset({"PEAKTABLE", "XYDATA", "XYPOINTS", "DATATABLE"})
TIME_LABELS = ("RETENTIONTIME", "RT")
# These describe one table, so the next table of the block does not inherit them.
PAGE_LABELS = frozenset({"PAGE", "NPOINTS", *TIME_LABELS})

_COMMENT = re.compile(r"\$\$.*")
_FORM = re.compile(r"\s*(\(.*\))?[ \t]*(?:,[ \t]*[A-Za-z]+)?")
_MASS_TYPE = re.compile(r"MASS|\bMS\b|GC.?MS|^$", re.IGNORECASE)
_MASS_UNIT = re.compile(r"M ?/? ?[ZE]\b|MASS|AMU|^(DA|DALTONS?|U|TH|)$", re.IGNORECASE)


@dataclass
class Block:
    """From one `##TITLE=` to its `##END=`.

    `parent` has the labels of a `LINK` block around it, and `trailing` the page labels that
    follow its last table.
    """

    parent: dict[str, str]
    labels: dict[str, str] = field(default_factory=dict)
    trailing: dict[str, str] = field(default_factory=dict)
    tables: int = 0
    closed: bool = False


@dataclass(frozen=True)
class Table:
    """`labels` are keyed by `label_key`. `text` starts on `line`, with a form like `(XY..XY)`."""

    block: Block
    labels: ChainMap[str, str]
    line: int
    text: str

    def variable(self, label: str, symbol: str) -> str:
        """One variable's part of a label that lists all variables, as `##UNITS=` does."""
        symbols = [part.strip().upper() for part in self.labels.get("SYMBOL", "X,Y,T").split(",")]
        parts = dict(zip(symbols, self.labels.get(label, "").split(","), strict=False))
        return parts.get(symbol, "").strip()

    @property
    def foreign_content(self) -> str | None:
        """What the table holds, if that is no mass spectrum."""
        if not _MASS_TYPE.search(kind := self.labels.get("DATATYPE", "")):
            return kind
        unit = self.labels.get("XUNITS") or self.variable("UNITS", "X")
        return None if _MASS_UNIT.search(unit) else f"a signal over {unit}, with no m/z scale"

    @property
    def is_profile(self) -> bool | None:
        return True if "CONTINUOUS" in self.labels.get("DATATYPE", "").upper() else None

    def points(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The scaled masses and intensities. Raises ValueError with the cause."""
        head = _FORM.match(self.text)
        assert head is not None  # the pattern may match nothing at all
        form = (head[1] or "(XY..XY)").upper().replace(" ", "")
        body = "\n" * head[0].count("\n") + self.text[head.end() :]
        if "++" in form:
            intensity = np.array(ordinates(body))
            mz = np.linspace(self._end("FIRST"), self._end("LAST"), len(intensity))
        else:
            columns = re.fullmatch(r"\((XY[WM]?)(\.+\1)?\)", form)
            if columns is None:
                raise ValueError(f"tables of the form {form[:40]} are not read")
            numbers, width = plain_numbers(body), len(columns[1])
            if len(numbers) % width:
                raise DamagedLine(body.rstrip().count("\n"), "the table ends inside a point")
            mz, intensity = numbers[::width] * self._factor("X"), numbers[1::width]
        declared = _number(self.labels.get("NPOINTS", ""))
        if declared is not None and declared != len(mz):
            raise ValueError(f"the table has {len(mz):,} points, but NPOINTS says {declared:g}")
        return mz, intensity * self._factor("Y")

    def _factor(self, symbol: str) -> float:
        """Some libraries write a factor of 0, and mean 1."""
        return _number(self.labels.get(f"{symbol}FACTOR") or self.variable("FACTOR", symbol)) or 1.0

    def _end(self, label: str) -> float:
        mass = _number(self.labels.get(f"{label}X") or self.variable(label, "X"))
        if mass is None:
            raise ValueError(f"the table has no {label}X to give its masses")
        return mass


def _number(text: str) -> float | None:
    return parse_number(text, "," if "," in text else ".") if text else None


@lru_cache(maxsize=1024)
def label_key(label: str) -> str:
    """The standard ignores case, spaces, hyphens, slashes and underscores in a label."""
    return re.sub(r"[\s_/.$-]", "", label).upper()


def split_tables(text: str) -> Iterator[Table]:
    """Labels that follow a block's table reach its `labels` once the iteration has passed them."""
    block, link = Block({}), dict[str, str]()
    page: dict[str, str] = {}
    for line, key, value in _records(text):
        if key == "TITLE":
            if block.labels.get("DATATYPE", "").upper() == "LINK" and not block.closed:
                link = {k: v for k, v in block.labels.items() if k != "DATATYPE"}
            block, page = Block(link), {}
        if key == "END":
            link = {} if block.closed else link
            block.closed = True
        elif key in TABLE_LABELS:
            block.tables += 1
            block.closed = False
            yield Table(block, ChainMap(page, block.labels, block.parent), line, value)
            page = block.trailing = {}
        elif key in PAGE_LABELS or "PAGE" in page:
            page[key] = value.strip()
        elif key:
            block.labels[key] = value.strip()


def _records(text: str) -> Iterator[tuple[int, str, str]]:
    """Each label's line, key, and value without comments."""
    label = LABEL.search(text)
    line = 1 + text.count("\n", 0, label.start() if label else 0)
    while label:
        following = LABEL.search(text, label.end())
        value = text[label.end() : following.start() if following else None]
        yield line, label_key(label[1]), _COMMENT.sub("", value) if "$$" in value else value
        line += value.count("\n")
        label = following
