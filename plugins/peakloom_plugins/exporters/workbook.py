"""An Excel workbook."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from peakloom import Context, Exporter, NoSettings, Result, Source
from peakloom_plugins.exporters import result_tables
from peakloom_plugins.exporters.earlier_files import sheet_titles
from peakloom_plugins.exporters.result_tables import Rows
from peakloom_plugins.exporters.sheets import workbook_row

WIDTH, NAME_WIDTH = 14, 34


class WorkbookExporter(Exporter[NoSettings]):
    name = "xlsx"
    summary = "An Excel workbook with areas, states, statistics, hits, samples and settings"

    def could_have_written(self, source: Source) -> bool:
        return {"Areas", "States", "Settings"} <= set(sheet_titles(source))

    def write(self, result: Result, path: Path, settings: NoSettings, context: Context) -> None:
        from openpyxl import Workbook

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
        workbook = Workbook(write_only=True)
        for done, (title, rows) in enumerate(tables.items()):
            context.progress(done, len(tables))
            _fill(path, workbook.create_sheet(title), rows)
        workbook.save(path)


def _fill(path: Path, sheet: Any, rows: Rows) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    headings = next(rows)
    cells = workbook_row(path, sheet, headings)
    for column, heading in enumerate(headings, start=1):
        wide = heading in ("name", "sample", "setting", "inchikey")
        width = NAME_WIDTH if wide else min(max(len(str(heading)) + 2, WIDTH), NAME_WIDTH)
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "C2"
    for cell in cells:
        cell.font = Font(bold=True)
    sheet.append(cells)
    for row in rows:
        sheet.append(workbook_row(path, sheet, row))
