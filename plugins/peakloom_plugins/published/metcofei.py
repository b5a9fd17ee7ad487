"""The plugins of MET-COFEI."""

from collections.abc import Sequence
from typing import Any

from peakloom import Aligner, Exporter, Importer, Processor, hookimpl
from peakloom_plugins.aligners.metcofei import MetcofeiAligner
from peakloom_plugins.exporters.metcofei import FolderExporter, IdenExporter, SpectrumExporter
from peakloom_plugins.importers.metcofei.config import ConfigImporter
from peakloom_plugins.importers.metcofei.iden import IdenImporter
from peakloom_plugins.importers.metcofei.job import JobImporter
from peakloom_plugins.processors.metcofei import MetcofeiProcessor


@hookimpl
def register_importers() -> Sequence[Importer[Any]]:
    return [ConfigImporter(), JobImporter(), IdenImporter()]


@hookimpl
def register_processors() -> Sequence[Processor[Any]]:
    return [MetcofeiProcessor()]


@hookimpl
def register_aligners() -> Sequence[Aligner[Any]]:
    return [MetcofeiAligner()]


@hookimpl
def register_exporters() -> Sequence[Exporter[Any]]:
    return [FolderExporter(), IdenExporter(), SpectrumExporter()]
