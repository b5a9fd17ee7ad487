"""One worksheet's XML as rows of text, without the cost of cells that only carry a format."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator, Sequence
from typing import IO, Any

from peakloom_plugins.importers.numbers import StoredNumber

MAX_ROWS = 2**20  # Excel's own limit
MAX_CELLS = 50_000_000  # counting the empty ones to the left of a filled one
CHUNK_BYTES = 2**20
MAX_ROW_BYTES = 2**26

_NO_VALUE = rb"<v ?/>|<v></v>|<is><t[^>]*+(?:(?<=/)>|></t>)</is>"
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
_ROW_END = b"row>"
_PADDED = re.compile(r'((?:"[^"]*"|\\.)*)(0{2,30})')
_PERCENT = re.compile(r"[#0,.]+\\? ?%")


class UnworkedFormula(Exception):
    """A script can save a formula without its value, which would read as an empty cell."""


class SheetXml:
    """A stream for openpyxl's parser. Once read, `merged` has each column with its two rows."""

    def __init__(self, stream: IO[bytes], empty_string: int | None) -> None:
        """`empty_string` is its index among the workbook's shared strings."""
        self._stream = stream
        shared = b"" if empty_string is None else rb'|(?<= t="s")><v>%d</v></c>' % empty_string
        # Only what states its own place can go, since the others are placed by counting.
        cell = rb'<(?:\w++:)?c r="[^>]*+(?:(?<=/)>|>(?:%b|)</(?:\w++:)?c>%b)' % (_NO_VALUE, shared)
        row = rb'<(?:\w++:)?row r="[^>]*+(?:(?<=/)>|>(?:%b)*+</(?:\w++:)?row>)\s*+' % cell
        self._empty_rows = re.compile(rb"(?:%b)++" % row)
        self._empty_cells = re.compile(rb"(?:%b)+(?=\s*+<(?:/|(?:\w++:)?c r=))" % cell)
        self._rest = b""
        self.merged: list[tuple[int, int, int]] = []

    def read(self, size: int = -1) -> bytes:
        """Whole rows, of any size but 0 before the end."""
        while chunk := self._stream.read(CHUNK_BYTES):
            self._rest += chunk
            # A sheet of `<row/>` alone has no end tags, so it is cut before a row instead.
            end = self._rest.rfind(b"<row ")
            if end < 0 and (end := self._rest.rfind(_ROW_END)) >= 0:
                end += len(_ROW_END)
            if end > 0:
                rows, self._rest = self._rest[:end], self._rest[end:]
                if slim := self._slimmed(rows):
                    return slim
            elif len(self._rest) > MAX_ROW_BYTES:
                raise ValueError(f"a row passes the limit of {MAX_ROW_BYTES >> 20} MiB")
        last, self._rest = self._rest, b""
        for letters, first, final in _MERGED_DOWN.findall(last):
            column = sum((letter - ord("@")) * 26**at for at, letter in enumerate(letters[::-1]))
            self.merged.append((column - 1, int(first), int(final)))
        return self._slimmed(last)

    def _slimmed(self, xml: bytes) -> bytes:
        return self._empty_cells.sub(b"", self._empty_rows.sub(b"", xml))


def filled_rows(
    xml: SheetXml, book: Any, strings: Sequence[str], formats: Sequence[str], *, strict: bool
) -> Iterator[tuple[int, list[str]]]:
    """`formats` has each style's number format. `strict` raises `UnworkedFormula`."""
    from openpyxl.worksheet import _reader  # type: ignore[import-untyped, unused-ignore]

    parser = _reader.WorkSheetParser(
        xml, strings, True, book.epoch, book._date_formats, book._timedelta_formats
    )
    parse_cell = parser.parse_cell

    def checked_cell(element: Any) -> Any:
        cell = parse_cell(element)
        is_bare = cell["value"] is None and cell["data_type"] == "n"
        if is_bare and element.find(_reader.FORMULA_TAG) is not None:
            raise UnworkedFormula(element.get("r") or f"{cell['column']} of row {cell['row']}")
        return cell

    parser.parse_cell = checked_cell if strict else parse_cell
    seen = 0
    for line, cells in parser.parse():
        texts = {
            cell["column"]: text
            for cell in cells
            if (text := _text(cell["value"], formats, cell["style_id"] or 0))
        }
        seen += (width := max(texts, default=0))
        if line > MAX_ROWS or seen > MAX_CELLS:
            raise ValueError(f"it passes the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
        if texts:
            row = [""] * width
            for column, text in texts.items():
                row[column - 1] = text
            yield line, row


def _text(value: object, formats: Sequence[str], style: int) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number(value, formats[style] if style < len(formats) else "")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value).replace("\xa0", " ").strip()


def _number(value: float, number_format: str) -> str:
    """With all its digits, but `001`, `S001` and `25%` as the sheet shows them."""
    text = repr(value).removesuffix(".0")
    if _PERCENT.fullmatch(number_format):
        return f"{100 * value:.15g}%"
    if text.isdigit() and (padded := _PADDED.fullmatch(number_format)):
        text = text.zfill(len(padded[2]))
        if prefix := re.sub(r'"|\\', "", padded[1]):
            return prefix + text
    return StoredNumber(text)
