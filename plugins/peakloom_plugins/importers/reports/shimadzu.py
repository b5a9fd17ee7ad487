"""The text export of GCMSsolution and LabSolutions: `[Header]`, then sections, for each sample."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from peakloom import Context, Importer, InputError, Kind, Reading, Source, Spectrum
from peakloom_plugins.importers.reports.sections import (
    Injection,
    Report,
    ReportSettings,
    Role,
    Section,
    first_synonym,
)
from peakloom_plugins.importers.runs.single_signals.shimadzu import holds_chromatogram
from peakloom_plugins.importers.tables.grid import Grid, Row, head_grids, no_table, whole_grid
from peakloom_plugins.importers.tables.table import heading_key

_TITLE = re.compile(r"\[([^\[\]]+)\]")
_PEAKS = re.compile(r"MC Peak Table|(?:PDA )?Peak Table ?\(.*\)")
_COMPOUNDS = re.compile(r"MS Quantitative Results|Compound Results ?\(.*\)")
_PROCESSED, _SPECTRUM = "Spectrum Process Table", "MS Spectrum"
_SEARCHED = "MS Similarity Search Results for Spectrum Process Table"
_TIME = re.compile(r"\d+[.,]\d+")


@dataclass
class _Block:
    """All that stands under one title in brackets."""

    report: Report
    grid: Grid
    title: str
    line: int
    rows: list[Row] = field(default_factory=list)

    def value(self, key: str) -> str:
        return next((cells[1] for _, cells in self.rows if cells[0] == key and cells[1:]), "")

    def table(self, first: str) -> list[Row]:
        """From the row of headings on, and checked against the count that stands above it."""
        starts = [at for at, (_, cells) in enumerate(self.rows) if cells[0] == first]
        rows = self.rows[starts[0] :] if starts else []
        if not rows and (stray := next((n for n, c in self.rows if c[0].isdecimal()), None)):
            raise self.error(stray, f"no row of headings that starts with {first} comes before it")
        self._check_count(rows)
        return [(line, self._fitted(cells, rows[0][1])) for line, cells in rows]

    def records(self, first_heading: str) -> list[dict[str, str]]:
        rows = [cells for _, cells in self.table(first_heading)]
        return [dict(zip(map(heading_key, rows[0]), cells, strict=False)) for cells in rows[1:]]

    def error(self, line: int, cause: str) -> InputError:
        return InputError(self.report.path, cause, self.grid.place(line))

    def _check_count(self, rows: list[Row]) -> None:
        """People delete rows, so too few prove a cut only where the file ends before the last."""
        stated, found = self.value("# of Peaks") or self.value("# of IDs"), max(len(rows) - 1, 0)
        if not stated.isdecimal():
            return
        facts = f"[{self.title}] announces {stated} rows and has {found}"
        line, last = (rows or self.rows)[-1]
        if line == self.grid.rows[-1][0]:
            if found < int(stated[:9]) and last[0] != stated:
                cause = f"{facts}: is the file cut off? If you deleted rows, correct that number"
                raise self.error(self.line, cause)
            if found and "Area" in rows[0][1][len(last) - 1 : -1] and last[-1][-1:].isdigit():
                raise self.error(line, "the row is short: is the file cut off?")
        if found != int(stated[:9]):
            self.report.assumed.append(f"{facts}, on {self.grid.place(self.line)}.")

    def _fitted(self, cells: list[str], headings: list[str]) -> list[str]:
        """Names are written without quotation marks, even those that hold the delimiter."""
        surplus = len(cells) - len(headings)
        if surplus <= 0 or self.grid.delimiter not in (",", ";") or "Name" not in headings:
            return cells
        at = headings.index("Name")
        name = self.grid.delimiter.join(cells[at : at + surplus + 1])
        return [*cells[:at], name, *cells[at + surplus + 1 :]]


class ShimadzuReportImporter(Importer[ReportSettings]):
    name = "shimadzu-report"
    summary = "Peak tables and quantitative results of GCMSsolution and LabSolutions"
    settings = ReportSettings
    kinds = (Kind.PEAKS,)
    priority = 1

    def recognise(self, source: Source) -> Kind | None:
        return Kind.PEAKS if _heads(source) and not holds_chromatogram(source) else None

    def read(self, source: Source, settings: ReportSettings, context: Context) -> Reading:
        if not (heads := _heads(source)):
            raise no_table(source, "found no section such as [Header] or [MC Peak Table]")
        report = Report(source.path, self.name)
        for head in heads:
            grid = whole_grid(source, head, report.assumed, report.dropped, read=heads)
            report.injections += [_injection(blocks, report) for blocks in _samples(report, grid)]
        return report.reading(settings)


def _heads(source: Source) -> list[Grid]:
    """Each sheet that holds a report, or the one way of splitting a text that fits it."""
    grids = [grid for grid in head_grids(source) if grid.delimiter != " " and _is_report(grid)]
    return [grid for grid in grids if grid.sheet is not None] or grids[:1]


def _is_report(grid: Grid) -> bool:
    keys = {cells[0] for _, cells in grid.rows if cells[1:]}
    titles = [title for _, cells in grid.rows if (title := _title(cells))]
    if "Header" in titles and "Data File Name" in keys:
        return True
    is_listed = any(_PEAKS.fullmatch(title) or _COMPOUNDS.fullmatch(title) for title in titles)
    return is_listed and bool(keys & {"# of Peaks", "# of IDs"})


def _title(cells: list[str]) -> str | None:
    found = cells[0].startswith("[") and not any(cells[1:]) and _TITLE.fullmatch(cells[0])
    return found[1] if found else None


def _samples(report: Report, grid: Grid) -> list[list[_Block]]:
    samples: list[list[_Block]] = []
    for line, cells in grid.rows:
        if title := _title(cells):
            if title == "Header" or not samples:
                samples.append([])
            samples[-1].append(_Block(report, grid, title, line))
        elif samples:
            samples[-1][-1].rows.append((line, cells))
    return samples


def _injection(blocks: list[_Block], report: Report) -> Injection:
    sheet = blocks[0].grid.sheet
    injection = Injection(blocks[0].value("Data File Name") or sheet or "")
    for block in blocks:
        if _PEAKS.fullmatch(block.title):
            injection.sections += _peak_tables(block)
        elif _COMPOUNDS.fullmatch(block.title):
            rows = block.table("ID#")
            section = Section(title=block.title, role=Role.COMPOUNDS, rows=rows, sheet=sheet)
            injection.sections.append(section)
        elif block.title == _SPECTRUM:
            injection.spectra += _spectrum(block)
    injection.names += _searched_names({block.title: block for block in blocks}, report)
    return injection


def _peak_tables(block: _Block) -> Iterator[Section]:
    """One title may stand above several tables, each with its count and its trace."""
    starts = [at for at, (_, cells) in enumerate(block.rows) if cells[0] == "# of Peaks"][1:]
    for start, end in zip([0, *starts], [*starts, None], strict=True):
        part = replace(block, rows=block.rows[start:end])
        trace = part.value("Mass") or part.value("m/z")
        yield Section(
            title=f"{block.title} {trace}".strip(),
            role=Role.ONE_ION if trace[:1].isdigit() else Role.WHOLE_SIGNAL,
            rows=part.table("Peak#"),
            ion=trace,
            sheet=block.grid.sheet,
        )


def _spectrum(block: _Block) -> Iterator[tuple[float, Spectrum]]:
    """With its time, or the middle of the times that were averaged."""
    times = _TIME.findall(block.value("Raw Spectrum").partition("(")[0])
    ions = []
    for line, cells in block.table("m/z")[1:]:
        try:
            ions.append((_number(cells[0]), _number(cells[1])))
        except (ValueError, IndexError):
            raise block.error(line, "the row is not an m/z and its intensity") from None
    if times and (ions := sorted(ion for ion in ions if ion[1] > 0)):
        try:
            yield 60 * float(np.mean(list(map(_number, times)))), Spectrum(*np.array(ions).T)
        except ValueError as error:
            raise block.error(block.line, str(error)) from None


def _searched_names(blocks: dict[str, _Block], report: Report) -> list[tuple[float, str]]:
    """Hits go by the number of a spectrum, which is a peak's only if there are as many of each."""
    if _SEARCHED not in blocks:
        return []
    if _PROCESSED in blocks:
        spectra = blocks[_PROCESSED].records("Spectrum#")
    else:
        spectra = blocks["MC Peak Table"].records("Peak#") if "MC Peak Table" in blocks else []
        if blocks[_SEARCHED].value("# of Spectra") != str(len(spectra)):
            report.dropped.append(f"The search's names: export the {_PROCESSED} too.")
            return []
    times = {
        row.get("spectrum") or row.get("peak"): 60 * _number(time)
        for row in spectra
        if _TIME.fullmatch(time := row.get("rettime", ""))
    }
    return [
        (times[hit["spectrum"]], first_synonym(hit["name"]))
        for hit in blocks[_SEARCHED].records("Spectrum#")
        if hit.get("hit") == "1" and hit.get("name") and hit["spectrum"] in times
    ]


def _number(text: str) -> float:
    return float(text.replace(",", "."))
