"""The project's target list, in the form that `--targets` reads."""

from __future__ import annotations

from pathlib import Path

from peakloom import Context, Exporter, PeakloomError, Result, Source
from peakloom_plugins.exporters.csv_cells import CsvSettings, mark_as_utf8
from peakloom_plugins.exporters.sheets import write_csv
from peakloom_plugins.exporters.targets.tables import LIST_HEADINGS, list_rows


class TargetListExporter(Exporter[CsvSettings]):
    name = "target-list"
    summary = "The target list as a CSV file, for the next study"
    settings = CsvSettings

    def could_have_written(self, source: Source) -> bool:
        return source.head_text.startswith(",".join(LIST_HEADINGS))

    def write(self, result: Result, path: Path, settings: CsvSettings, context: Context) -> None:
        if not result.targets:
            raise PeakloomError("The project has no targets, so there is no list to write.")
        if path.suffix.lower() in (".xls", ".xlsx"):
            raise PeakloomError(f"{path.name}: a target list is written as text. End it in .csv.")
        write_csv(path, list_rows(result))
        mark_as_utf8([path], settings)
