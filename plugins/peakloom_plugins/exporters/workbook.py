"""An Excel workbook."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from peakloom import Context, Exporter, Result, Source, setting
from peakloom_plugins.exporters import result_tables
from peakloom_plugins.exporters.earlier_files import sheet_titles
from peakloom_plugins.exporters.result_tables import Rows
from peakloom_plugins.exporters.sheets import new_workbook, workbook_row
from peakloom_plugins.exporters.targets.sheets import add_pictures, target_tables

WIDTH, NAME_WIDTH = 14, 34
WIDE = ("name", "sample", "setting", "inchikey", "target", "reason", "notes", "flags")
# A script takes every further column of these for a sample.
SAMPLES_ACROSS = {"Areas", "Normalised", "States", "Concentrations"}


@dataclass(frozen=True)
class WorkbookSettings:
    minutes: bool = setting(
        False,
        help="Put minutes beside the seconds on every sheet, which moves the later columns. "
        "Otherwise they come last, and not where samples are columns.",
    )


class WorkbookExporter(Exporter[WorkbookSettings]):
    name = "xlsx"
    summary = "An Excel workbook with areas, states, statistics, hits, samples and settings"
    settings = WorkbookSettings

    def could_have_written(self, source: Source) -> bool:
        return {"Areas", "States", "Settings"} <= set(sheet_titles(source))

    def write(
        self, result: Result, path: Path, settings: WorkbookSettings, context: Context
    ) -> None:
        tables = {"Areas": result_tables.area_rows(result, result_tables.raw_areas(result))}
        if result.statistics and result.statistics.steps:
            tables["Normalised"] = result_tables.area_rows(result, result.statistics.area)
        tables |= {
            "States": result_tables.state_rows(result),
            "Statistics": result_tables.statistics_rows(result),
            "Hits": result_tables.hit_rows(result),
            "Checks": result_tables.check_rows(result),
            "Samples": result_tables.sample_rows(result),
            "Settings": result_tables.setting_rows(result),
        }
        tables |= target_tables(result)
        for title in list(tables) if settings.minutes else tables.keys() - SAMPLES_ACROSS:
            tables[title] = _with_minutes(tables[title], at_end=not settings.minutes)
        with new_workbook(path) as workbook:
            for done, (title, rows) in enumerate(tables.items()):
                context.progress(done, len(tables))
                _fill(path, workbook.create_sheet(title), rows, context)
            add_pictures(workbook, result, context)
            if "Concentrations" in tables:
                workbook.active = list(tables).index("Concentrations")


def _with_minutes(rows: Rows, *, at_end: bool) -> Rows:
    headings = next(rows)
    if "rt_seconds" not in headings:
        yield from (headings, *rows)
        return
    column = headings.index("rt_seconds")
    at = len(headings) if at_end else column + 1
    yield [*headings[:at], "rt_minutes", *headings[at:]]
    for row in rows:
        seconds = row[column]
        minutes = round(seconds / 60, 4) if isinstance(seconds, int | float) else None
        yield [*row[:at], minutes, *row[at:]]


def _fill(path: Path, sheet: Any, rows: Rows, context: Context) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    headings = next(rows)
    cells = workbook_row(path, sheet, headings, context.warn)
    for column, heading in enumerate(headings, start=1):
        wide = heading in WIDE
        width = NAME_WIDTH if wide else min(max(len(str(heading)) + 2, WIDTH), NAME_WIDTH)
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "C2"
    for cell in cells:
        cell.font = Font(bold=True)
    sheet.append(cells)
    for row in rows:
        sheet.append(workbook_row(path, sheet, row, context.warn))
