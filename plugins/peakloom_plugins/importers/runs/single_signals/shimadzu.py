"""The chromatograms in a text export of Shimadzu's LabSolutions or GCsolution."""

from __future__ import annotations

import csv
import io
import re
from dataclasses import dataclass

import numpy as np

from peakloom import Context, Importer, InputError, Kind, Reading, Source, setting
from peakloom_plugins.importers.numbers import parse_number
from peakloom_plugins.importers.runs.scans import Array
from peakloom_plugins.single_signal import signal_run

SEARCHED_BYTES = 2**22  # the tables that come before a chromatogram are far shorter
ROUNDING_SECONDS = 0.061  # times are listed to three decimals of a minute, or more

_HEADER = re.compile(r'\s*"?\[Header\]')
_SECTION = re.compile(r'^"?\[([^\]\n]{1,80})\]"?[\t,; ]*$', re.MULTILINE)
_CHROMATOGRAM = re.compile(r"(?:LC |PDA Multi )?Chromatogram ?\((.+)\)")
_FILLED = re.compile(
    rb'\[(?:LC |PDA Multi )?Chromatogram ?\([^[]{0,1000}?Time ?\(min\)"?[\t,; ]+"?Intensity\W+\d'
)
_HEADINGS = re.compile(r'^"?R(?:et)?\. ?Time ?\(min\)"?([\t,; ]).*\n', re.MULTILINE)


@dataclass(frozen=True)
class Settings:
    signal: str = setting("", help="Which chromatogram to read, such as Ch2. By default the first.")


@dataclass(frozen=True)
class _Section:
    name: str
    text: str
    line: int

    def field(self, name: str) -> str:
        found = re.search(rf'^"?{re.escape(name)}"?[\t,;](.*)', self.text, re.MULTILINE)
        return found[1].strip('\t,;" ') if found else ""


def holds_chromatogram(source: Source) -> bool:
    """Whether it is such an export, with a signal other than a mass spectrometer's."""
    if not _HEADER.match(source.head_text):
        return False
    with source.open() as stream:
        return bool(_FILLED.search(stream.read(SEARCHED_BYTES).replace(b"\0", b"")))


class ShimadzuChromatogramImporter(Importer[Settings]):
    name = "shimadzu-chromatogram"
    summary = "Shimadzu's text export of a GC-FID run, or of another single signal"
    settings = Settings
    kinds = (Kind.RUN,)
    priority = 10  # over the peak table in the same file

    def recognise(self, source: Source) -> Kind | None:
        return Kind.RUN if holds_chromatogram(source) else None

    def read(self, source: Source, settings: Settings, context: Context) -> Reading:
        assumed: list[str] = []
        sections = _sections(source.text(assumed))
        signals = [s for s in sections if _CHROMATOGRAM.fullmatch(s.name) and _has_points(s)]
        if not signals:
            raise source.wrong_format("a Shimadzu text export with a chromatogram")
        if (runs := sum(section.name == "Header" for section in sections)) > 1:
            cause = (
                f"holds the chromatograms of {runs} runs; export each to a file of its own, "
                "or take the vendor's peak tables with --format shimadzu-report"
            )
            raise InputError(source.path, cause)
        names = [section.name.partition("(")[2].removesuffix(")") for section in signals]
        wanted = [n for n, name in enumerate(names) if settings.signal.lower() in name.lower()]
        if not wanted:
            cause = f"has no signal {settings.signal!r}, only {', '.join(names)}"
            raise InputError(source.path, cause)
        chosen, name = signals[wanted[0]], names.pop(wanted[0])
        dropped = [
            f"The signal {other}, beside {name}, which was read. To use it instead, "
            f"set {self.name}.signal={other}."
            for other in (() if settings.signal else names)
        ]
        about = _Section("", "".join(s.text for s in sections if "Information" in s.name), 0)
        attributes = {
            "sample": about.field("Sample Name"),
            "operator": about.field("Operator Name"),
            "date": about.field("Acquired"),
            "signal": name,
            "unit": chosen.field("Intensity Units"),
        }
        try:
            run = signal_run(*_points(source, chosen), attributes)
        except ValueError as error:
            raise InputError(source.path, str(error), f"[{chosen.name}]") from None
        return Reading(run=run, assumed=assumed, dropped=dropped)


def _sections(text: str) -> list[_Section]:
    _, *parts = pieces = _SECTION.split(text)
    sections, line = [], 1 + pieces[0].count("\n")
    for name, body in zip(parts[::2], parts[1::2], strict=True):
        sections.append(_Section(name, body, line))
        line += body.count("\n")
    return sections


def _has_points(section: _Section) -> bool:
    headings = _HEADINGS.search(section.text)
    return bool(headings and section.text[headings.end() :].strip())


def _number(text: str) -> float | None:
    """The export groups no thousands, so a comma is a decimal mark."""
    return parse_number(text, "," if "," in text else ".")


def _points(source: Source, section: _Section) -> tuple[Array, Array]:
    """Seconds and intensities. Raises ValueError with the cause, or InputError with the line."""
    headings = _HEADINGS.search(section.text)
    assert headings is not None
    text, delimiter = section.text[headings.end() :], headings[1]
    try:
        points = np.loadtxt(io.StringIO(text), delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        points = np.empty((0, 0))
    if points.shape[1] != 2:
        first_line = section.line + section.text.count("\n", 0, headings.end())
        points = _row_by_row(source, text, delimiter, first_line)
    declared = _number(section.field("# of Points"))
    if declared is not None and len(points) < declared:
        raise ValueError(f"the file is truncated: it has {len(points):,} of {declared:,.0f} points")
    factor = _number(section.field("Intensity Multiplier")) or 1.0
    return _unrounded(points[:, 0] * 60), points[:, 1] * factor


def _row_by_row(source: Source, text: str, delimiter: str, first_line: int) -> Array:
    """For decimal commas, what a spreadsheet adds, and the place of a fault."""
    rows, points = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), []
    try:
        for row in rows:
            if not (cells := [cell for cell in row if cell.strip()]):
                continue
            if delimiter == "," and len(cells) == 3:  # a decimal comma between commas
                cells = [f"{cells[0]}.{cells[1]}", cells[2]]
            if len(cells) != 2 or None in (point := tuple(map(_number, cells))):
                raise ValueError("it is not a time and an intensity")
            points.append(point)
    except (ValueError, csv.Error) as error:
        place = f"line {first_line + rows.line_num - 1}"
        raise InputError(source.path, str(error), place) from None
    return np.array(points, float).reshape(-1, 2)


def _unrounded(seconds: Array) -> Array:
    even = np.linspace(seconds[0], seconds[-1], len(seconds)) if len(seconds) else seconds
    return even if np.abs(even - seconds).max(initial=0) <= ROUNDING_SECONDS else seconds
