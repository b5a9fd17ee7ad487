"""One self-contained HTML report."""

from __future__ import annotations

from pathlib import Path

from peakloom import Context, Exporter, NoSettings, Result, Source


class ReportExporter(Exporter[NoSettings]):
    name = "html"
    summary = "A report in one HTML file, with plots, quality figures and the settings used"

    def could_have_written(self, source: Source) -> bool:
        return source.head_text.startswith("<!DOCTYPE") and "Made by Peakloom" in source.head_text

    def write(self, result: Result, path: Path, settings: NoSettings, context: Context) -> None:
        from peakloom_plugins.exporters.report.page import render

        path.write_text(render(result, path.stem, context), "utf-8", "replace")
