"""mzXML, the forerunner of mzML."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from peakloom import Context, Importer, InputError, Kind, Reading, Source
from peakloom_plugins.importers.runs.scan_times import seconds_per_unit
from peakloom_plugins.importers.runs.scans import TANDEM_SCANS, Array, Scans, series_name
from peakloom_plugins.importers.runs.xml_formats.binary_arrays import (
    check_count,
    declared_count,
    numbers,
    unpack,
)
from peakloom_plugins.importers.runs.xml_formats.xml_stream import (
    Element,
    located,
    root_tag,
    stream_elements,
)
from peakloom_plugins.importers.time_units import TimeSettings

_NUMBER = r"([0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?|\.[0-9]+)"
_DURATION = re.compile(
    rf"P(?:0Y)?(?:0M(?=.*T))?(?:{_NUMBER}D)?T?(?:{_NUMBER}H)?(?:{_NUMBER}M)?(?:{_NUMBER}S)?"
)
SECONDS_PER_PART = (86_400, 3600, 60, 1)


class MzxmlImporter(Importer[TimeSettings]):
    name = "mzxml"
    summary = "mzXML runs"
    settings = TimeSettings
    kinds = (Kind.RUN,)
    extensions = (".mzxml",)

    def recognise(self, source: Source) -> Kind | None:
        return Kind.RUN if root_tag(source) in ("mzxml", "msrun") else None

    def read(self, source: Source, settings: TimeSettings, context: Context) -> Reading:
        if not self.recognise(source):
            raise source.wrong_format("an mzXML file")
        scans, left_out, states_unit = Scans(), Counter[str](), set[bool]()
        all_centroided = False
        for element in stream_elements(source, ("dataProcessing", "scan"), context):
            if element.tag == "dataProcessing":
                all_centroided |= element.attributes.get("centroided") in ("1", "true")
            elif element.attributes.get("msLevel", "1").strip() not in ("0", "1"):
                left_out[TANDEM_SCANS] += 1
            else:
                with located(source, element, "num"):
                    states_unit.add(_add_scan(scans, element, all_centroided))
                    if len(states_unit) > 1:
                        raise ValueError("some times state their unit and some do not")
        assumed: list[str] = []
        dropped = [f"{what}: {count:,}." for what, count in left_out.items()]
        try:
            scans.require_some(left_out)
            scale = 1.0
            if False in states_unit:
                scale = seconds_per_unit(scans.times, settings, self.name, assumed)
            run = scans.run(assumed, dropped, {}, scale)
        except ValueError as error:
            raise InputError(source.path, str(error)) from None
        return Reading(run=run, assumed=assumed, dropped=dropped)


def _add_scan(scans: Scans, scan: Element, all_centroided: bool) -> bool:
    """Returns whether the scan's time states its unit."""
    attributes = scan.attributes
    time, states_unit = _time(attributes.get("retentionTime", ""))
    count = declared_count(attributes.get("peaksCount"))
    # Some writers give an empty scan one point of zeros.
    mz, intensity = (np.empty(0), np.empty(0)) if count == 0 else _points(scan)
    check_count(len(mz), count)
    # Writers also put 0 for "not centroided by me", so only the spacing can prove a profile.
    centroided = attributes.get("centroided", "1" if all_centroided else "0") in ("1", "true")
    series = series_name(
        negative=attributes.get("polarity") == "-",
        selected_ions=attributes.get("scanType", "").upper() == "SIM",
    )
    scans.add(time, mz, intensity, False if centroided else None, series)
    return states_unit


def _time(text: str) -> tuple[float, bool]:
    """An XML duration such as `PT12.5S` in seconds, or a bare number, and which of them it is."""
    text = text.strip().replace(",", ".")
    if re.fullmatch(_NUMBER, text):
        return float(text), False
    duration = _DURATION.fullmatch(text)
    if not (duration and any(duration.groups())):
        raise ValueError(f"its retentionTime, {text[:40]!r}, is not a time")
    parts = zip(duration.groups("0"), SECONDS_PER_PART, strict=True)
    return sum(float(part) * seconds for part, seconds in parts), True


def _points(scan: Element) -> tuple[Array, Array]:
    arrays: dict[str, Array] = {}
    for peaks in scan.find("peaks"):
        attributes = peaks.attributes
        precision = attributes.get("precision", "32")
        compression = attributes.get("compressionType", "none")
        if precision not in ("32", "64") or compression not in ("none", "zlib"):
            raise ValueError(
                f"peaks of {precision} bits, compressed as {compression}, are not read"
            )
        order = "<" if attributes.get("byteOrder") == "little" else ">"
        content = unpack(peaks.text, deflated=compression == "zlib")
        content_type = attributes.get("contentType") or attributes.get("pairOrder") or "m/z-int"
        arrays[content_type] = numbers(content, f"{order}f{int(precision) // 8}")
    if "m/z-int" in arrays:
        return arrays["m/z-int"][0::2], arrays["m/z-int"][1::2]
    if "m/z" in arrays and "intensity" in arrays:
        return arrays["m/z"], arrays["intensity"]
    raise ValueError("it has no peaks of m/z and intensity")
