"""What vendors' reports share: samples, each with sections of peaks, of which one kind is read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from pathlib import Path, PureWindowsPath

from peakloom import InputError, Peak, PeakList, Reading, Spectrum, setting
from peakloom_plugins.importers.numbers import MISSING, is_number
from peakloom_plugins.importers.peak_lists import columns
from peakloom_plugins.importers.tables.grid import Grid, Row
from peakloom_plugins.importers.tables.table import Columns, Header, Table, table_in
from peakloom_plugins.importers.tables.time_columns import TimeColumns, with_units

COLUMNS = Columns(
    {
        "time": with_units("Ret.Time", "R.Time", "R.T.", "Retention Time"),
        "start": with_units("Proc.From", "I.Time", "Start Time"),
        "end": with_units("Proc.To", "F.Time", "End Time"),
        "area": ("Response", *columns.AREA_HEADINGS),
        "height": columns.HEIGHT_HEADINGS,
        "ion": ("Mass", "m/z", "QIon"),
        "name": ("Name", "Library/ID", "Compound"),
        "ri": ("Ret. Index",),
    },
    required=("time",),
    numeric=("area", "height", "ri"),
    any_unit=("area", "height"),
)
SAME_TIME_SECONDS = 0.4  # two sections give one peak's time to 0.01 minutes, at worst


@dataclass(frozen=True)
class ReportSettings:
    section: str | None = setting(
        None,
        help="Read the sections whose titles hold this text, such as TCD or Quantitative. Left "
        "empty, the table of all peaks is read, for the total signal or the first detector.",
    )


class Role(IntEnum):
    """What a section lists, in order of preference."""

    WHOLE_SIGNAL = 1
    ONE_ION = 2
    COMPOUNDS = 3
    SEARCH = 4  # a library's names, with percentages of area


@dataclass(kw_only=True)
class Section:
    """`rows` start with the headings. `ion` is the m/z of the trace, if one holds for them all."""

    title: str
    role: Role
    rows: list[Row] = field(default_factory=list)
    ion: str = ""
    sheet: str | None = None


@dataclass
class Injection:
    """`names` and `spectra` are listed apart from the peaks, each with its time in seconds."""

    data_file: str
    sections: list[Section] = field(default_factory=list)
    names: list[tuple[float, str]] = field(default_factory=list)
    spectra: list[tuple[float, Spectrum]] = field(default_factory=list)

    @property
    def name(self) -> str:
        file = PureWindowsPath(self.data_file)
        return file.stem.strip() if file.suffix[1:].isalpha() else file.name


class Report:
    def __init__(self, path: Path, importer: str) -> None:
        self.path = path
        self.injections: list[Injection] = []
        self.assumed: list[str] = []
        self.dropped: list[str] = []
        self._importer = importer
        self._not_found = self._named = self._strays = 0

    def reading(self, settings: ReportSettings) -> Reading:
        titles = self._titles_to_read(settings.section)
        names = self._sample_names()
        lists = [
            PeakList(tuple(self._peaks(injection, titles)), sample=name)
            for injection, name in zip(self.injections, names, strict=True)
        ]
        if self._not_found:
            self.dropped.append(f"Rows of compounds that were not found: {self._not_found}.")
        if self._strays:
            self.dropped.append(f"Names or spectra at the time of no peak: {self._strays}.")
        if self._named:
            self.assumed.append("Names are the first hits of the vendor's search, however poor.")
        assumed, dropped = (list(dict.fromkeys(notes)) for notes in (self.assumed, self.dropped))
        return Reading(peaks=lists, assumed=assumed, dropped=dropped)

    def _titles_to_read(self, asked: str | None) -> list[str]:
        """The same for every sample, so that a blank never falls back on another detector."""
        sections = [section for injection in self.injections for section in injection.sections]
        if not sections:
            raise InputError(self.path, "holds no table of peaks; export it with the peak table")
        titles = list(dict.fromkeys(section.title for section in sections))
        offered = [s for s in sections if (asked or "").casefold() in s.title.casefold()]
        if not offered:
            raise InputError(self.path, f"has no section {asked!r}, but only {_quoted(titles)}")
        role = min((s.role for s in offered if len(s.rows) > 1), default=offered[0].role)
        chosen = list(dict.fromkeys(s.title for s in offered if s.role is role))
        if role is not Role.ONE_ION:
            chosen = [max(chosen, key=lambda title: "TIC" in title or "FID" in title)]
        elif len(chosen) > 1:
            self.assumed.append("The ions' sections were read as one list, each peak with its m/z.")
        filled = {s.title for s in sections if len(s.rows) > 1 and s.role is not Role.SEARCH}
        if unread := [title for title in titles if title in filled and title not in chosen]:
            self.dropped.append(
                f"The peaks under {_quoted(unread)}: only {_quoted(chosen)} was read. "
                f"{self._importer}.section chooses another."
            )
        return chosen

    def _sample_names(self) -> list[str | None]:
        if len(self.injections) == 1:  # every `.D` folder has a RESULTS.CSV
            folder = self.path.absolute().parent
            return [folder.stem if folder.suffix.lower() == ".d" else None]
        names = [injection.name for injection in self.injections]
        if "" in names:
            raise InputError(self.path, f"its sample {names.index('') + 1} names no data file")
        counts = Counter(names)
        for at, injection in enumerate(self.injections):
            if counts[names[at]] > 1 and (day := PureWindowsPath(injection.data_file).parent.name):
                self.assumed.append("Data files of one name were told apart by their folders.")
                names[at] = f"{day} {names[at]}"
        name, count = Counter(names).most_common(1)[0]
        if count > 1:
            raise InputError(self.path, f"it holds the data file {name!r} {count} times")
        return list(names)

    def _peaks(self, injection: Injection, titles: Sequence[str]) -> list[Peak]:
        sections = {s.title: s for s in reversed(injection.sections) if s.title in titles}
        if not sections:
            cause = f"{injection.name} has no section {_quoted(titles)}, which other samples have"
            raise InputError(self.path, cause)
        if sum(section.title in titles for section in injection.sections) > len(sections):
            self.dropped.append("Sections that repeat an earlier title of their sample.")
        chosen = [sections[title] for title in titles if title in sections]
        peaks = [peak for section in chosen for peak in self._listed(section)]
        names = list(injection.names)
        for section in injection.sections:
            if section.role is Role.SEARCH and chosen[0].role is Role.WHOLE_SIGNAL:
                hits = self._listed(section, names_only=True)
                names += [(hit.rt_seconds, hit.name) for hit in hits if hit.name]
        self._named += chosen[0].role is Role.SEARCH
        if chosen[0].role is not Role.WHOLE_SIGNAL:
            return peaks
        for seconds, name in names:
            if (at := self._peak_at(peaks, seconds)) is not None and not peaks[at].name:
                peaks[at], self._named = replace(peaks[at], name=name), self._named + 1
        for seconds, spectrum in injection.spectra:
            if (at := self._peak_at(peaks, seconds)) is not None and peaks[at].spectrum is None:
                peaks[at] = replace(peaks[at], spectrum=spectrum)
        return peaks

    def _peak_at(self, peaks: Sequence[Peak], seconds: float) -> int | None:
        """A spectrum is that of the nearest scan, so it may lie a little off the apex."""
        if peaks:
            at = min(range(len(peaks)), key=lambda n: abs(peaks[n].rt_seconds - seconds))
            peak = peaks[at]
            inside = (peak.start_seconds or 0) <= seconds <= (peak.end_seconds or -1)
            if inside or abs(peak.rt_seconds - seconds) <= SAME_TIME_SECONDS:
                return at
        self._strays += 1
        return None

    def _listed(self, section: Section, *, names_only: bool = False) -> Sequence[Peak]:
        if len(section.rows) < 2:
            return ()
        table = self._table(section)
        times = TimeColumns(table, "minutes", self._importer)
        fields: dict[str, Sequence[object]] = {
            # Nobody groups the thousands of a time, so a comma is a decimal mark.
            name: times.seconds(column, [text.replace(",", ".") for text in table.texts(column)])
            for name, column in (
                ("rt_seconds", "time"),
                ("start_seconds", "start"),
                ("end_seconds", "end"),
            )
        }
        ions = [_ion(text or section.ion) for text in table.texts("ion")]
        names = columns.words(table, "name")
        fields |= {
            "area": [None] * len(ions) if names_only else columns.areas(table),
            "height": table.numbers("height"),
            "ri": columns.positive(table, "ri"),
            "name": [(name and first_synonym(name)) or None for name in names],
            "quant_mz": ions,
            # So that an aligner keeps apart the ions of one time, such as isotopologues.
            "mz": ions if all(ions) else [None] * len(ions),
        }
        self.assumed += table.assumed
        (peaks,) = columns.reading_of(table, fields, [None] * len(ions)).peaks or ()
        return peaks.peaks

    def _table(self, section: Section) -> Table:
        line, headings = section.rows[0]
        header = Header("", line, headings, COLUMNS.locate(headings), section.sheet)
        if "time" not in header.positions:
            cause = f"the section {section.title!r} has no column of retention times"
            raise InputError(self.path, cause, header.place(line))
        grid = Grid(section.rows, sheet=section.sheet)
        table = table_in(self.path, grid, header, COLUMNS.numeric)
        found = [row for row in range(len(table.rows)) if _was_found(table, row, section.role)]
        self._not_found += len(table.rows) - len(found)
        rows, lines = [table.rows[row] for row in found], [table.lines[row] for row in found]
        return replace(table, rows=rows, lines=lines)


def first_synonym(name: str) -> str:
    """A library's entry lists all of a compound's names, with `$$` between them."""
    return name.partition("$$")[0].strip()


def _was_found(table: Table, row: int, role: Role) -> bool:
    """A compound that was looked for in vain has words or zeros for its time or its area."""
    cells, positions = table.rows[row], table.header.positions
    time, area = cells[positions["time"]], cells[positions.get("area", positions["time"])]
    if role is not Role.COMPOUNDS:
        return area != "-"
    has_digits = any(map(str.isdigit, time))
    return has_digits and area.lower() not in MISSING and all(t.strip("0.,") for t in (time, area))


def _ion(text: str) -> float | None:
    """None for `TIC`. Of a reaction, `160.00>73.00`, the product is what was measured."""
    text = text.rpartition(">")[2].strip().replace(",", ".")
    return float(text) or None if is_number(text) and text.replace(".", "", 1).isdecimal() else None


def _quoted(titles: Sequence[str]) -> str:
    return ", ".join(map(repr, titles))
