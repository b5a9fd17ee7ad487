"""Telling our own earlier files, which an export may replace, from a user's others."""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Mapping

from peakloom import Source

ZIP_MAGIC = b"PK\x03\x04"
LISTING_BYTES = 2**16  # ample for a workbook's list of sheets


def headings(*names: str) -> str:
    """A pattern for a table's first columns, also after a spreadsheet has saved it its own way."""
    return "[,;\t]".join(f'"?{name}"?' for name in names) + "[,;\t\n]"


RESULT_FILES = {
    "features.csv": headings("feature", "rt_seconds", "ri", "quant_mz"),
    "cells.csv": headings("feature", "sample", "state"),
    "spectra.msp": r"Name: .*\nDB#: \d+\n",
    "hits.csv": headings("feature", "rank", "name"),
    "checks.csv": headings("sample", "check", "message"),
    "statistics.csv": headings("feature", "name", "rt_seconds"),
    "normalised.csv": headings("feature", "name", "rt_seconds"),
    "sample_summary.csv": headings("sample", "group", "type") + ".*detected.*backfilled",
}
TARGET_FILES = {
    "quantities.csv": headings("target", "sample", "state"),
    "curves.csv": headings("target", "batch", "curve"),
    "isotopologues.csv": headings("target", "sample", "shift"),
}


def begins_with(source: Source, pattern: str) -> bool:
    return bool(re.match(pattern, source.head_text))


def is_among(source: Source, beginnings: Mapping[str, str]) -> bool:
    """`beginnings` has a pattern for each name that a folder's files have."""
    pattern = beginnings.get(source.path.name)
    return pattern is not None and begins_with(source, pattern)


def sheet_titles(source: Source) -> list[str]:
    """Those of a workbook. Any other file has none."""
    if not source.head.startswith(ZIP_MAGIC):
        return []
    try:
        with zipfile.ZipFile(source.path) as book, book.open("xl/workbook.xml") as part:
            listing = part.read(LISTING_BYTES).decode(errors="replace")
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError):
        return []
    return re.findall(r'<sheet [^>]*?\bname="([^"]*)"', listing)


def is_sheet(source: Source, pattern: str) -> bool:
    """Whether it is what `write_sheet` makes of a table that begins so."""
    return sheet_titles(source) == ["Peaks"] or begins_with(source, pattern)
