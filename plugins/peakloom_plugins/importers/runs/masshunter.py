"""The centroided scans in MassHunter's `AcqData` folder, through rainbow-api."""

from __future__ import annotations

import struct
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from peakloom import InputError, Reading
from peakloom_plugins.importers.runs.limits import check_run_size
from peakloom_plugins.importers.runs.scans import TANDEM_SCANS, Scans, series_name

INDEX, SCHEMA, CENTROIDS = "MSScan.bin", "MSScan.xsd", "MSPeak.bin"
SELECTED_ION_SCAN, NEGATIVE = 2, 1  # of Agilent's scan types and polarities
CONVERT = "convert it to mzML with ProteoWizard's msconvert"
SAMPLE_FIELDS = {"Sample Name": "sample", "OperatorName": "operator", "Method": "method"}
MAX_XML_BYTES = 2**20  # the schema and the descriptions take a few thousand
# rainbow-api checks little, so damage surfaces as whatever it leads to. XML's is a SyntaxError.
DAMAGE = (OSError, ValueError, LookupError, TypeError, ArithmeticError, SyntaxError, struct.error)

Record = Mapping[str, Any]


def read_masshunter(folder: Path) -> Reading:
    """`folder` is `AcqData`. Selected ions are the run only where it has no full scans."""
    try:
        return _reading(folder, *_load(folder))
    except ValueError as error:
        raise InputError(folder, str(error)) from None


def _load(folder: Path) -> tuple[list[Record], Any]:
    """Each scan's record, and the spectra."""
    from rainbow.agilent import masshunter

    if (folder / "MSScan_XSpecific.bin").exists():
        raise ValueError("holds ICP-MS data, which are not read")
    if not (folder / CENTROIDS).is_file() and (folder / "MSProfile.bin").is_file():
        raise ValueError(f"holds only profile spectra (no {CENTROIDS}); {CONVERT}")
    for name in (INDEX, SCHEMA, CENTROIDS):
        if not (folder / name).is_file():
            raise ValueError(f"has no {name}; copy the whole .D folder again")
    for path in (folder / SCHEMA, folder / "MSTS.xml", folder / "DefaultMassCal.xml"):
        if path.is_file() and path.stat().st_size > MAX_XML_BYTES:
            raise ValueError(f"{path.name} is past the limit of {MAX_XML_BYTES >> 20} MiB")
    try:
        schema = masshunter.parse_scan_xsd(str(folder / SCHEMA))
        declared = masshunter.count_scans(str(folder))
        records = masshunter.read_scan_records(str(folder / INDEX), schema, declared)
        fault = _fault(records, declared, (folder / CENTROIDS).stat().st_size)
        if not fault:
            return records, masshunter.parse_mspeakdata(str(folder))
    except (*DAMAGE, RecursionError):
        fault = f"its scans are damaged, or in a layout that is not known; {CONVERT}"
    raise ValueError(fault)


def _fault(records: list[Record], declared: int | None, stored_bytes: int) -> str | None:
    """What rainbow-api would pass over in silence, leaving scans empty or out."""
    if declared and len(records) < declared:
        return f"{INDEX} is truncated: it has {len(records):,} of {declared:,} scans"
    points = 0
    for number, record in enumerate(records, start=1):
        # A profile, which lies in another file, comes before the centroids.
        block = record["SpectrumParamsBlocks"][-1]
        points += block["PointCount"]
        if block["PointCount"] and block["SpectrumOffset"] + block["ByteCount"] > stored_bytes:
            return f"{CENTROIDS} is truncated at scan {number:,} of {len(records):,}"
    check_run_size(points)
    return None


def _reading(folder: Path, records: list[Record], spectra: Any) -> Reading:
    full, selected, left_out = Scans(), Scans(), Counter[str]()
    for number, record in enumerate(records):
        if record.get("MSLevel", 1) > 1:
            left_out[TANDEM_SCANS] += 1
            continue
        mz, counts = spectra.scan(number)
        is_selected = record.get("ScanType") == SELECTED_ION_SCAN
        series = series_name(
            negative=record.get("IonPolarity") == NEGATIVE, selected_ions=is_selected
        )
        try:
            if len(mz) != record["SpectrumParamsBlocks"][-1]["PointCount"]:
                raise ValueError(f"it has no centroids that can be read; {CONVERT}")
            scans = selected if is_selected else full
            scans.add(record["ScanTime"], mz, counts.astype(np.float64), False, series)
        except ValueError as error:
            raise InputError(folder, str(error), f"scan {number + 1}") from None
    if left_out and not (len(full) or len(selected)):
        raise ValueError(f"holds only MS/MS scans, such as MRM; {CONVERT}")
    assumed: list[str] = []
    dropped = [f"{what}: {count:,}." for what, count in left_out.items()]
    attributes = _sample_info(folder / "sample_info.xml")
    run = (full if len(full) else selected).run(assumed, dropped, attributes, 60)
    beside = selected.run(assumed, dropped, attributes, 60) if len(full) and len(selected) else None
    return Reading(run=run, selected_ions=beside, assumed=assumed, dropped=dropped)


def _sample_info(path: Path) -> dict[str, str]:
    try:
        if path.stat().st_size > MAX_XML_BYTES:
            return {}
        fields = ElementTree.parse(path).iter("Field")
    except DAMAGE:
        return {}  # the scans are whole without it
    texts = {field.findtext("Name"): field.findtext("Value", "").strip() for field in fields}
    return {ours: text for theirs, ours in SAMPLE_FIELDS.items() if (text := texts.get(theirs))}
