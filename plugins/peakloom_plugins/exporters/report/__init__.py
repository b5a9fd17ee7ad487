"""One self-contained HTML report."""

from __future__ import annotations

from pathlib import Path

from peakloom import Context, Exporter, NoSettings, Result


class ReportExporter(Exporter[NoSettings]):
    name = "html"
    summary = "A report in one HTML file, with plots, quality figures and the settings used"

    def write(self, result: Result, path: Path, settings: NoSettings, context: Context) -> None:
        from peakloom_plugins.exporters.report.page import render

        path.write_text(render(result, path.stem, context), "utf-8", "replace")
