"""ChemStation's reports that are laid out for a printer, in columns of fixed width."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from peakloom import InputError, Source
from peakloom_plugins.importers.reports.sections import Injection, Report, Role, Section

LIBRARY_NAME_WIDTH = 34  # a longer name goes on in the next line, even within a word
TYPE_WIDTH = 4

_TITLE = re.compile(
    r'^[ \t"]*((?:(?:Area|Height) Percent|Library Search|Quantitation|(?:Ex|In)ternal Standard'
    r"|Normalized Percent|[EI]STD Percent|(?:Final )?Summed Peaks|Area Percent with Performance)"
    r" Report)\b",
    re.MULTILINE,
)
_DATA_FILE = re.compile(
    r'^[ \t\f"]*Data File ?:? +(\S.{0,300}?\.D)\b', re.MULTILINE | re.IGNORECASE
)
_DATA_PATH = re.compile(r"\s*Data Path : (.*)")
_SIGNAL = re.compile(r"\s*Signal *(?:#?\d+ *)?: *(.*)")
_ION = re.compile(r"\bIon +(\d+(?:[.,]\d+)?)")
_DECIMAL = r"\d+[.,]\d+"

_BARRED_RULE = re.compile(r"-+(?:\|-*)+")
_SCAN_RULE = re.compile(r"(?: *-{3,}){5} +(-{3})(?: +-{3,}){4}")
_SCAN_ROW = re.compile(rf"\s*(\d+) +({_DECIMAL}) +.*?(\d+) +(\d+) +{_DECIMAL}% *({_DECIMAL})%")
_SEARCH_HEADER = re.compile(r"\s*Pk# +RT +Area% +Library/ID")
_SEARCH_ROW = re.compile(rf"\s*(\d+) +({_DECIMAL}) *({_DECIMAL})(?: .*)?")
_HIT = re.compile(r"( {5,})\S.* (\d+-\d\d-\d) +(\d+)")
_COMPOUND_HEADER = re.compile(r"\s*(?:Compound|Internal Standards) +R\.T\. +(QIon +)?Response")
_NUMBERED = re.compile(r"\s*\d+\) ")
_PEAK_START = re.compile(rf"\s*\d+ +{_DECIMAL}\s")
_LONGEST_LINE = 400


def is_printed(source: Source) -> bool:
    head = source.head_text
    return bool(_DATA_FILE.search(head) and _TITLE.search(head))


def section_of_signal(signal: str) -> Section:
    """Titled without the data file, so that it is the same for every sample."""
    title = re.sub(r"^Signal ?: *|[:,][^:]*$", "", signal.strip()).strip()
    ion = _ION.search(title)
    return Section(
        title=title, role=Role.ONE_ION if ion else Role.WHOLE_SIGNAL, ion=ion[1] if ion else ""
    )


@dataclass
class _Open:
    """The table that is being read. Some have a line that `ends` them."""

    section: Section
    take: Callable[[int, str], None]
    ends: str | None = None


def read(text: str, report: Report) -> None:
    _Pages(text, report).read()


class _Pages:
    """A table runs on past the foot of one page and the head of the next."""

    def __init__(self, text: str, report: Report) -> None:
        self._lines = [line[:_LONGEST_LINE].replace("\f", "").rstrip() for line in text.split("\n")]
        self._report = report
        self._folder = self._title = ""
        self._signal: Section | None = None
        self._open: _Open | None = None

    def read(self) -> None:
        for at, line in enumerate(self._lines):
            if not line or self._is_heading(line) or self._opens_table(at, line):
                continue
            if self._open is None:
                is_awaited = self._lists_all_peaks and self._signal and not self._signal.rows
                if is_awaited and _PEAK_START.match(line):
                    raise self._error(at + 1, "the peak stands under no headings that are known")
            elif self._open.ends and line.lstrip().startswith(self._open.ends):
                self._open = None
            else:
                self._open.take(at + 1, line)
        is_ended = any("End of Report" in line for line in self._lines[-20:])
        if self._open and self._open.ends == "Totals" and not is_ended:
            raise self._error(self._open.section.rows[-1][0], "no totals follow: is it cut off?")
        self._close()

    @property
    def _lists_all_peaks(self) -> bool:
        return self._title.startswith(("Area", "Height")) or not self._title

    def _close(self) -> None:
        if self._open and self._open.ends == "Sum of corrected" and self._open.section.rows[1:]:
            raise self._error(
                self._open.section.rows[-1][0], "no sum follows: is the file cut off?"
            )
        self._open = None

    def _error(self, line: int, cause: str) -> InputError:
        return InputError(self._report.path, cause, f"line {line}")

    def _add(self, section: Section) -> Section:
        if not self._report.injections:
            self._report.injections.append(Injection(""))
        self._report.injections[-1].sections.append(section)
        return section

    def _is_heading(self, line: str) -> bool:
        injections = self._report.injections
        if found := _DATA_PATH.match(line):
            self._folder = found[1].rstrip("\\") + "\\"
        elif found := _DATA_FILE.match(line):
            file = found[1] if "\\" in found[1] else self._folder + found[1]
            if not injections or injections[-1].data_file != file:
                self._close()
                self._signal = None
                injections.append(Injection(file))
        elif found := _TITLE.match(line):
            if found[1] != self._title:
                self._close()
                self._title, self._signal = found[1], None
        elif found := _SIGNAL.match(line):
            self._close()
            self._signal = section_of_signal(found[1])
            if self._lists_all_peaks:
                self._add(self._signal)  # now, since a signal with no peaks has no table
        return bool(found)

    def _opens_table(self, at: int, line: str) -> bool:
        if _BARRED_RULE.fullmatch(line.strip()) and at > 1:
            self._open_barred(at, line)
        elif rule := _SCAN_RULE.fullmatch(line):
            self._open_scans(at, rule.start(1) + TYPE_WIDTH)
        elif _SEARCH_HEADER.match(line):
            self._open_search(at)
        elif header := _COMPOUND_HEADER.match(line):
            self._open_compounds(at, has_ions=bool(header[1]))
        else:
            return False
        return True

    def _section(self, role: Role, line: int, headings: list[str]) -> Section:
        """A new one, unless a new page just repeats the headings of the one that is open."""
        if self._open and self._open.section.rows[0][1] == headings:
            return self._open.section
        section = self._signal
        if role is Role.WHOLE_SIGNAL:
            section = section or Section(title="TIC", role=role)
        else:
            section = Section(
                title=f"{self._title} {section.title if section else ''}".strip(), role=role
            )
        injections = self._report.injections
        if not (injections and any(known is section for known in injections[-1].sections)):
            self._add(section)
        section.rows = section.rows or [(line, headings)]
        return section

    def _open_barred(self, at: int, rule: str) -> None:
        """GC ChemStation's, where bars in the rule under two lines of headings part the columns."""
        bars = [0, *(bar.end() for bar in re.finditer(r"\|(?=.)", rule)), _LONGEST_LINE]

        def cells(line: str) -> list[str]:
            return [line[start:end].strip() for start, end in pairwise(bars)]

        above = zip(cells(self._lines[at - 2]), cells(self._lines[at - 1]), strict=True)
        headings = [f"{name} {unit}".strip() for name, unit in above]
        times = [column for column, heading in enumerate(headings) if heading.startswith("RetTime")]
        if not times or any("Lvl" in heading for heading in headings):  # a calibration table
            self._close()
            return
        section = self._section(
            Role.WHOLE_SIGNAL if self._lists_all_peaks else Role.COMPOUNDS, at, headings
        )

        def take(number: int, line: str) -> None:
            row = cells(line)
            if re.fullmatch(_DECIMAL, row[times[0]]):
                if len(line) <= bars[-3]:
                    raise self._error(number, "the row is short: is the file cut off?")
                section.rows.append((number, row))
            elif _PEAK_START.match(line):
                raise self._error(number, "the row does not fit the columns of its table")

        self._open = _Open(section, take, "Totals")

    def _open_scans(self, at: int, type_end: int) -> None:
        """MSD ChemStation's Area Percent Report. A tall peak's height can touch its type."""
        headings = ["Peak", "R.T.", "Height", "Area", "% of total"]
        section = self._section(Role.WHOLE_SIGNAL, at, headings)

        def take(number: int, line: str) -> None:
            if row := _SCAN_ROW.fullmatch(line):
                height = line[max(row.start(3), min(type_end, row.end(3) - 1)) : row.end(3)]
                section.rows.append((number, [row[1], row[2], height, row[4], row[5]]))
            elif _PEAK_START.match(line):
                raise self._error(number, "the row does not fit the columns of its table")

        self._open = _Open(section, take, "Sum of corrected")

    def _open_search(self, at: int) -> None:
        """Under each peak are its hits, of which the first gives the name."""
        section = self._section(
            Role.SEARCH, at + 1, ["Pk#", "R.T.", "Area%", "Name", "CAS#", "Qual"]
        )
        indent = 0  # of the first hit, while its name may go on

        def take(number: int, line: str) -> None:
            nonlocal indent
            last = section.rows[-1][1]
            if row := _SEARCH_ROW.fullmatch(line) if not line.startswith(" " * 8) else None:
                section.rows.append((number, [*row.groups(), "", "", ""]))
                indent = 0
            elif hit := _HIT.fullmatch(line):
                indent = 0 if last[3] else hit.end(1)
                if indent:
                    last[3:] = line[indent:][:LIBRARY_NAME_WIDTH], hit[2].lstrip("0"), hit[3]
            elif indent and line.startswith(" " * indent):
                last[3] += line[indent:].ljust(LIBRARY_NAME_WIDTH)

        self._open = _Open(section, take)

    def _open_compounds(self, at: int, *, has_ions: bool) -> None:
        """The Quantitation Report. A letter after a number marks it, such as `m` for manual."""
        section = self._section(Role.COMPOUNDS, at + 1, ["Compound", "R.T.", "QIon", "Response"])
        ion = r"(\d+|TIC) +" if has_ions else "()"
        found = re.compile(rf"\s*\d+\) (.+?) +({_DECIMAL}\d)[a-z]? +{ion}(\d+)[a-z]?(?: .*)?")

        def take(number: int, line: str) -> None:
            if not _NUMBERED.match(line):
                return
            if row := found.fullmatch(line):
                section.rows.append((number, [cell.strip() for cell in row.groups()]))
            elif "N.D." in line:
                section.rows.append((number, ["", "N.D.", "", ""]))
            else:
                raise self._error(number, "the row does not fit the columns of its table")

        self._open = _Open(section, take)
