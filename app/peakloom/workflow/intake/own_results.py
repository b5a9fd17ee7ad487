"""Telling the files of a results folder from inputs, when both lie in one place."""

from __future__ import annotations

import re
from pathlib import Path

from peakloom.model import InputError
from peakloom.source import Source

# How each table's first line starts, even after a spreadsheet has saved it again.
HEADINGS = re.compile(
    r"feature,(?:(?:name,)?rt_seconds,ri,quant_mz,|sample,state,peak,|rank,name,)"
    r"|sample,check,message"
    r"|sample,group,type,batch,order,amount,.*detected,backfilled,manual,"
    r"|target,(?:sample,state,|batch,curve,|sample,shift,)"
)
FEATURES, SPECTRA = "features.csv", "spectra.msp"


def is_own_result(path: Path) -> bool:
    if path.name == SPECTRA:  # by its content alone it is a library like any other
        head = _head(path)
        return _is_own_table(path.with_name(FEATURES)) and (not head or "\nDB#: " in head)
    return _is_own_table(path)


def _is_own_table(path: Path) -> bool:
    first_line = _head(path).partition("\n")[0].replace('"', "")
    return bool(HEADINGS.match(re.sub(r"[;\t]", ",", first_line)))


def _head(path: Path) -> str:
    try:
        return Source(path).head_text
    except InputError:
        return ""
