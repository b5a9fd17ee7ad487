"""Excel workbooks (.xlsx) as rows of text, so that every table may come as one."""

from __future__ import annotations

import io
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import islice
from xml.parsers import expat

from peakloom import InputError, Source
from peakloom_plugins.importers.tables.sheet_xml import SheetXml, UnworkedFormula, filled_rows

Rows = list[tuple[int, list[str]]]

ZIP_MAGIC = b"PK\x03\x04"
MAX_UNPACKED_BYTES = 2**30  # a million rows of twenty numbers take about 700 MB
PROLOG_BYTES = 65_536
HEAD_ROWS = 50


def is_workbook(source: Source) -> bool:
    if not source.head.startswith(ZIP_MAGIC):
        return False
    with suppress(zipfile.BadZipFile, NotImplementedError, ValueError), source.open() as stream:
        if stream.seekable():
            return "xl/workbook.xml" in zipfile.ZipFile(stream).namelist()
    return source.suffix == ".xlsx"  # damaged or gzipped, which reading will tell


def sheet_heads(source: Source) -> dict[str, Rows]:
    """The first filled rows of each visible sheet."""
    return _book_of(source).heads


def read_sheet(source: Source, name: str) -> Rows:
    """A formula gives the value that was saved with it, and a merged cell fills all its rows."""
    book = _book_of(source)
    with _explained(source):
        try:
            return book.rows(name)
        except UnworkedFormula as error:
            cause = "the formula has no saved value; open the workbook and save it again"
            raise InputError(source.path, cause, f"sheet {name!r}, cell {error}") from None


class _Book:
    """The steps of openpyxl's `load_workbook`, but for the one that scans every sheet's size."""

    def __init__(self, content: bytes) -> None:
        from openpyxl.reader import excel  # type: ignore[import-untyped, unused-ignore]
        from openpyxl.styles import numbers  # type: ignore[import-untyped, unused-ignore]

        _check_parts(zipfile.ZipFile(io.BytesIO(content)))
        reader = self._reader = excel.ExcelReader(io.BytesIO(content), True, keep_links=False)
        reader.read_manifest()
        reader.read_strings()
        reader.read_workbook()
        excel.apply_stylesheet(reader.archive, reader.wb)
        custom = enumerate(reader.wb._number_formats, start=numbers.BUILTIN_FORMATS_MAX_SIZE)
        formats = numbers.BUILTIN_FORMATS | dict(custom)
        self._formats = [formats.get(style.numFmtId, "") for style in reader.wb._cell_styles]
        self._parts = {
            sheet.name: link.target
            for sheet, link in reader.parser.find_sheets()
            if sheet.state == "visible" and "chartsheet" not in link.Type
        }
        strings = reader.shared_strings
        self._empty_string = strings.index("") if "" in strings else None
        self._short: dict[str, Rows] = {}
        self.heads = {name: self._head(name) for name in self._parts}

    def rows(self, name: str) -> Rows:
        return self._short[name] if name in self._short else self._read(name, None, strict=True)

    def _head(self, name: str) -> Rows:
        """A short sheet is kept, so that a million formatted rows below it are passed only once."""
        try:
            rows = self._read(name, HEAD_ROWS, strict=True)
        except UnworkedFormula:  # which matters only if this sheet is the one to read
            return self._read(name, HEAD_ROWS, strict=False)
        if len(rows) < HEAD_ROWS:
            self._short[name] = rows
        return rows

    def _read(self, name: str, most: int | None, *, strict: bool) -> Rows:
        book, strings = self._reader.wb, self._reader.shared_strings
        with self._reader.archive.open(self._parts[name]) as stream:
            xml = SheetXml(stream, self._empty_string)
            rows = list(islice(filled_rows(xml, book, strings, self._formats, strict=strict), most))
        lines = [line for line, _ in rows]
        for column, first, last in xml.merged:
            merged = rows[bisect_left(lines, first) : bisect_right(lines, last)]
            for _, cells in merged:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = merged[0][1][column]
        return rows


def _book_of(source: Source) -> _Book:
    """Every table format asks in turn, so the last workbook is kept, or else its fault."""
    status = source.path.stat()
    book = _opened(Source(source.path), (status.st_mtime_ns, status.st_size, source.head))
    if isinstance(book, InputError):
        raise book
    return book


@lru_cache(maxsize=1)
def _opened(source: Source, version: object) -> _Book | InputError:
    content = source.content()
    try:
        with _explained(source):
            return _Book(content)
    except InputError as error:
        return error


@contextmanager
def _explained(source: Source) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            yield
    except (InputError, MemoryError):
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
