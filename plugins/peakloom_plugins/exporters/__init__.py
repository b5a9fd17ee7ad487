"""Writers of file formats."""

from collections.abc import Sequence
from typing import Any

from peakloom import Exporter, hookimpl
from peakloom_plugins.exporters.gnps import GnpsExporter
from peakloom_plugins.exporters.library import LibraryExporter
from peakloom_plugins.exporters.metaboanalyst import MetaboAnalystExporter
from peakloom_plugins.exporters.mztab import MzTabExporter
from peakloom_plugins.exporters.report import ReportExporter
from peakloom_plugins.exporters.results import ResultsExporter
from peakloom_plugins.exporters.spectra import MslExporter, MspExporter
from peakloom_plugins.exporters.targets.target_list import TargetListExporter
from peakloom_plugins.exporters.workbook import WorkbookExporter


@hookimpl
def register_exporters() -> Sequence[Exporter[Any]]:
    return [
        ResultsExporter(),
        WorkbookExporter(),
        ReportExporter(),
        MzTabExporter(),
        MetaboAnalystExporter(),
        GnpsExporter(),
        MspExporter(),
        MslExporter(),
        LibraryExporter(),
        TargetListExporter(),
    ]
