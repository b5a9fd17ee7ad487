"""ChemStation's reports: RESULTS.CSV, tabulated integrations, and those laid out for printing."""

from __future__ import annotations

import re

from peakloom import Context, Importer, InputError, Kind, Reading, Source
from peakloom_plugins.importers.reports import chemstation_pages
from peakloom_plugins.importers.reports.chemstation_pages import section_of_signal
from peakloom_plugins.importers.reports.sections import (
    Injection,
    Report,
    ReportSettings,
    Role,
    Section,
)
from peakloom_plugins.importers.tables.grid import Grid, head_grids, whole_grid
from peakloom_plugins.importers.tables.table import heading_key

_RESULTS = re.compile(r'(?:sep=.)?\s*"?\[contents\]\W*count=\d', re.IGNORECASE)
_ROW = re.compile(r"\d+=")
_SIGNAL = re.compile(r"(?:Signal ?: )?(?:TIC|EIC|Ion)\b[^\\]*: (.+\.D)(?:\\.*)?", re.IGNORECASE)


class ChemstationReportImporter(Importer[ReportSettings]):
    name = "chemstation-report"
    summary = "ChemStation's RESULTS.CSV, and its area, library and quantitation reports"
    settings = ReportSettings
    kinds = (Kind.PEAKS,)
    priority = 1

    def recognise(self, source: Source) -> Kind | None:
        is_report = _RESULTS.match(source.head_text) or chemstation_pages.is_printed(source)
        return Kind.PEAKS if is_report or _tabulated_head(source) else None

    def read(self, source: Source, settings: ReportSettings, context: Context) -> Reading:
        report = Report(source.path, self.name)
        if _RESULTS.match(source.head_text):
            split = Grid((), _results_delimiter(source.head_text))
            _read_results(whole_grid(source, split, report.assumed, report.dropped), report)
        elif head := _tabulated_head(source):
            _read_tabulated(whole_grid(source, head, report.assumed, report.dropped), report)
        else:
            chemstation_pages.read(source.text(report.assumed), report)
        return report.reading(settings)


def _results_delimiter(head: str) -> str:
    found = re.search(r'^"?(?:Name|Header)="? ?([,;\t])', head, re.MULTILINE)
    return found[1] if found else ","


def _read_results(grid: Grid, report: Report) -> None:
    """Under `[contents]`, an `[INT ...]` for each signal, and a `[PBM ...]` for a search."""
    section, missing = None, 0
    for line, cells in grid.rows:
        first = cells[0]
        if first.casefold() == "[contents]":
            _check_complete(report, missing)
            report.injections.append(Injection(""))
            section, missing = None, 0
        elif not report.injections:
            continue
        elif first.startswith("["):
            title = grid.delimiter.join(filter(None, cells)).strip("[]")
            section, missing = _results_section(title), missing - 1
            report.injections[-1].sections += [section] if section else []
        elif first.startswith("count=") and first[6:].isdecimal():
            missing = int(first[6:])
        elif first == "Name=" and cells[1:] and not report.injections[-1].data_file:
            report.injections[-1].data_file = cells[1]
        elif section and (first == "Header=" or _ROW.fullmatch(first)):
            if section.rows and len(cells) <= len(list(filter(None, section.rows[0][1]))):
                raise InputError(
                    report.path, "the row is short: is the file cut off?", grid.place(line)
                )
            section.rows.append((line, cells[1:]))
    _check_complete(report, missing)


def _results_section(title: str) -> Section | None:
    if title.startswith("PBM"):
        return Section(title=title, role=Role.SEARCH)
    return section_of_signal(title.removeprefix("INT ")) if title.startswith("INT ") else None


def _check_complete(report: Report, missing: int) -> None:
    if missing > 0:
        cause = f"it lacks {missing} of the sections that [contents] lists: is it cut off?"
        raise InputError(report.path, cause)


def _tabulated_head(source: Source) -> Grid | None:
    """What Integration Results copies: `TIC: a.D\\data.ms`, the sample's name, then the table."""
    for grid in head_grids(source):
        is_text = grid.sheet is None and grid.delimiter != " "
        is_titled = is_text and grid.rows and _SIGNAL.fullmatch(grid.rows[0][1][0])
        if is_titled and any(_is_tabulated_header(cells) for _, cells in grid.rows):
            return grid
    return None


def _is_tabulated_header(cells: list[str]) -> bool:
    return list(map(heading_key, cells[:2])) == ["peak", "rettime"]


def _read_tabulated(grid: Grid, report: Report) -> None:
    for line, cells in grid.rows:
        if signal := _SIGNAL.fullmatch(cells[0]):
            if not report.injections or report.injections[-1].data_file != signal[1]:
                report.injections.append(Injection(signal[1]))
            report.injections[-1].sections.append(section_of_signal(cells[0]))
        elif (rows := report.injections[-1].sections[-1].rows) or _is_tabulated_header(cells):
            rows.append((line, cells))
