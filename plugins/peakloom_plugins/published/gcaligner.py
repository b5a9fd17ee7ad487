"""The plugins of GCALIGNER and GCKOVATS. Their input tables are read among the importers."""

from collections.abc import Sequence
from typing import Any

from peakloom import Aligner, Exporter, hookimpl
from peakloom_plugins.aligners.gcaligner import Gcaligner
from peakloom_plugins.exporters.gcaligner import GcalignerExporter, GckovatsExporter


@hookimpl
def register_aligners() -> Sequence[Aligner[Any]]:
    return [Gcaligner()]


@hookimpl
def register_exporters() -> Sequence[Exporter[Any]]:
    return [GcalignerExporter(), GckovatsExporter()]
