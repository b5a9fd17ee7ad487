"""The targets' sheets of the workbook."""

from __future__ import annotations

import io
from typing import Any

from peakloom import Context, Result
from peakloom_plugins.exporters.targets import tables

ROW_PIXELS = 20  # Excel's usual height of a row


def target_tables(result: Result) -> dict[str, tables.Rows]:
    """By the title of their sheet."""
    sheets = {}
    if any(one.curves for one in result.targets):
        sheets["Concentrations"] = tables.concentration_rows(result)
    sheets |= {name.title(): rows(result) for name, rows in tables.tables_of(result).items()}
    return sheets | {"Targets": tables.noted_list_rows(result)} if result.targets else {}


def add_pictures(workbook: Any, result: Result, context: Context) -> None:
    if not result.targets:
        return
    from openpyxl.drawing.image import Image

    from peakloom_plugins.exporters.targets.pictures import pictures  # it loads matplotlib

    sheet, row = workbook.create_sheet("Target plots"), 1
    for _, png in pictures(result, context):
        image = Image(io.BytesIO(png))
        sheet.add_image(image, f"A{row}")
        row += image.height // ROW_PIXELS + 2
