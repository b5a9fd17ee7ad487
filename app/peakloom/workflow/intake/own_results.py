"""Telling what Peakloom wrote from inputs, when both lie in one place."""

from __future__ import annotations

import re
import zipfile
from pathlib import Path

from peakloom.model import InputError
from peakloom.source import HEAD_BYTES, Source

# How each table's first line starts, even after a spreadsheet has saved it again.
HEADINGS = re.compile(
    r"feature,(?:(?:name,)?rt_seconds,ri,quant_mz,|sample,state,peak,|rank,name,)"
    r"|sample,check,message"
    r"|sample,group,type,batch,order,amount,.*detected,backfilled,manual,"
    r"|target,(?:sample,state,|batch,curve,|sample,shift,)"
)
# The HTML report, mzTab-M, and MetaboAnalyst's table.
OTHER_EXPORTS = re.compile(
    r"<!DOCTYPE html>.*?<p>Made by Peakloom |MTD\t.*?\nMTD\tsoftware\[1\]\t[^\n]*Peakloom"
    r"|Sample,[^\n]*\nLabel,",
    re.DOTALL,
)
WORKBOOK_SHEETS = ("Areas", "States", "Hits", "Settings")
FEATURES, SPECTRA = "features.csv", "spectra.msp"


def is_own_result(path: Path) -> bool:
    if path.name == SPECTRA:  # by its content alone it is a library like any other
        head = _head(path)
        return _is_own_table(path.with_name(FEATURES)) and (not head or "\nDB#: " in head)
    if path.suffix.lower() == ".xlsx":
        return _is_own_workbook(path)
    return _is_own_table(path) or bool(OTHER_EXPORTS.match(_head(path)))


def _is_own_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as book, book.open("xl/workbook.xml") as part:
            listing = part.read(HEAD_BYTES).decode(errors="replace")
    except Exception:  # damage has many kinds, and the importer will name it
        return False
    return all(f'name="{sheet}"' in listing for sheet in WORKBOOK_SHEETS)


def _is_own_table(path: Path) -> bool:
    first_line = _head(path).partition("\n")[0].replace('"', "")
    return bool(HEADINGS.match(re.sub(r"[;\t]", ",", first_line)))


def _head(path: Path) -> str:
    try:
        return Source(path).head_text
    except InputError:
        return ""
