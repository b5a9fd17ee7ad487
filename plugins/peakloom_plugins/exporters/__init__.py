"""Writers of file formats."""

from collections.abc import Sequence
from typing import Any

from peakloom import Exporter, hookimpl
from peakloom_plugins.exporters.results import ResultsExporter


@hookimpl
def register_exporters() -> Sequence[Exporter[Any]]:
    return [ResultsExporter()]
