"""Excel workbooks (.xlsx) as rows of text, so that every table may come as one."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import islice
from typing import Any
from xml.parsers import expat

from peakloom import InputError, Source
from peakloom_plugins.importers.numbers import StoredNumber

Rows = list[tuple[int, list[str]]]

ZIP_MAGIC = b"PK\x03\x04"
MAX_UNPACKED_BYTES = 2**30  # a million rows of twenty numbers take about 700 MB
MAX_ROWS = 2**20  # Excel's own limit
MAX_CELLS = 100_000_000  # counting the empty ones to the left of a filled one
PROLOG_BYTES = 65_536

_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")


def is_workbook(source: Source) -> bool:
    if not source.head.startswith(ZIP_MAGIC):
        return False
    with suppress(zipfile.BadZipFile, NotImplementedError, ValueError), source.open() as stream:
        if stream.seekable():
            return "xl/workbook.xml" in zipfile.ZipFile(stream).namelist()
    return source.suffix == ".xlsx"  # damaged or gzipped, which reading will tell


def sheet_heads(source: Source, rows: int) -> dict[str, Rows]:
    """The first filled rows of each visible sheet. Every table format asks, so they are kept."""
    status = source.path.stat()
    return _sheet_heads(source, rows, (status.st_mtime_ns, status.st_size, source.head))


@lru_cache(maxsize=1)
def _sheet_heads(source: Source, rows: int, version: object) -> dict[str, Rows]:
    with _opened(source) as book:
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        return {sheet.title: list(islice(_rows(sheet), rows)) for sheet in visible}


def read_sheet(source: Source, name: str) -> Rows:
    """A formula gives the value that was saved with it, and a merged cell fills all its rows."""
    with _opened(source) as book:
        sheet = book[name]
        rows = list(_rows(sheet))
        with sheet._get_source() as part:  # a streamed sheet has no other way to its merged cells
            xml = part.read()
        _fill_merged_cells(rows, xml)
        if _FORMULA.search(xml):
            _refuse_unworked_formulas(source, sheet)
    return rows


@contextmanager
def _opened(source: Source, *, values: bool = True) -> Iterator[Any]:
    import openpyxl  # type: ignore[import-untyped, unused-ignore]

    content = io.BytesIO(source.content())
    try:
        _check_parts(zipfile.ZipFile(content))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            yield openpyxl.load_workbook(
                content, read_only=True, data_only=values, keep_links=False
            )
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for damage
        raise InputError(source.path, f"is not a readable workbook ({error})") from None


def _check_parts(archive: zipfile.ZipFile) -> None:
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise ValueError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GiB")
    for part in archive.infolist():
        with archive.open(part) as stream, suppress(expat.ExpatError, StopIteration):
            parser = expat.ParserCreate()
            parser.EntityDeclHandler = _refuse_entity
            parser.StartElementHandler = _end_of_prolog
            while chunk := stream.read(PROLOG_BYTES):
                parser.Parse(chunk)


def _refuse_entity(*_: object) -> None:
    raise ValueError("it declares XML entities, which are never expanded")


def _end_of_prolog(*_: object) -> None:
    raise StopIteration


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some writers state a wrong size
    seen = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        seen += len(values)
        if line > MAX_ROWS or seen > MAX_CELLS:
            raise ValueError(f"it passes the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
        if any(cells := [_text(value) for value in values]):
            yield line, cells


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value).replace("\xa0", " ").strip()


def _fill_merged_cells(rows: Rows, xml: bytes) -> None:
    lines = [line for line, _ in rows]
    for letters, first, last in _MERGED_DOWN.findall(xml):
        column = sum((letter - ord("@")) * 26**at for at, letter in enumerate(letters[::-1])) - 1
        merged = rows[bisect_left(lines, int(first)) : bisect_right(lines, int(last))]
        for _, cells in merged:
            cells += [""] * (column + 1 - len(cells))
            cells[column] = merged[0][1][column]


def _refuse_unworked_formulas(source: Source, sheet: Any) -> None:
    """A script can save a formula without its value, which would read as an empty cell."""
    with _opened(source, values=False) as book:
        written = book[sheet.title]
        written.reset_dimensions()
        for formulas, values in zip(written.iter_rows(), sheet.iter_rows(), strict=True):
            for formula, value in zip(formulas, values, strict=True):
                if formula.data_type == "f" and value.value is None and value.data_type == "n":
                    raise InputError(
                        source.path,
                        "the formula has no saved value; open the workbook and save it again",
                        f"sheet {sheet.title!r}, cell {formula.coordinate}",
                    )
