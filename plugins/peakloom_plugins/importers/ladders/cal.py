"""AMDIS's calibration file: on each line a time in minutes, an index, two scores and a name."""

from __future__ import annotations

import re
from collections.abc import Iterator

from peakloom import Context, Importer, InputError, Kind, Marker, NoSettings, Reading, Source
from peakloom_plugins.importers.ladders.markers import ladder_reading
from peakloom_plugins.importers.time_units import SECONDS_PER

_NUMBER = r"(\d{1,9}(?:[.,]\d*)?)"
_MARKER = re.compile(rf"{_NUMBER}\s+{_NUMBER}(?:\s+-?\d+\s+-?\d+(?:\s+(.*))?)?")


class CalImporter(Importer[NoSettings]):
    name = "cal"
    summary = "AMDIS retention index calibrations"
    kinds = (Kind.LADDER,)
    extensions = (".cal",)

    def recognise(self, source: Source) -> Kind | None:
        return Kind.LADDER if is_cal(source) else None

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        assumed: list[str] = []
        dropped: list[str] = []
        markers: list[Marker] = []
        for number, line in _lines(source.text(assumed)):
            if found := _MARKER.fullmatch(line):
                minutes, ri = (float(text.replace(",", ".")) for text in found.group(1, 2))
                seconds, place = minutes * SECONDS_PER["minutes"], f"line {number}"
                if found.end(2) == len(line) and any(marker.name for marker in markers):
                    raise InputError(source.path, "the line ends before its scores", place)
                markers.append(Marker(rt_seconds=seconds, ri=ri, name=found[3], place=place))
            elif markers or line[0].isdigit():
                cause = f"{line[:60]!r} is not a time, an index, two scores and a name"
                raise InputError(source.path, cause, f"line {number}")
            else:
                dropped.append(f"The text on line {number}, above the markers.")
        return ladder_reading(source.path, markers, assumed, dropped)


def is_cal(source: Source) -> bool:
    """With no header to go by, it takes a first line that has all five parts."""
    first = _MARKER.fullmatch(next((line for _, line in _lines(source.head_text)), ""))
    return bool(
        first and (source.suffix == ".cal" or (first[3] and re.search("[A-Za-z]", first[3])))
    )


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if line and not line.startswith("#"):
            yield number, line
