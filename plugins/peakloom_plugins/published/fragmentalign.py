"""The plugins of FragmentAlign."""

from collections.abc import Sequence
from typing import Any

from peakloom import Aligner, Exporter, Importer, Processor, hookimpl
from peakloom_plugins.aligners.fragmentalign import FragmentAlignAligner
from peakloom_plugins.exporters.fragmentalign import (
    FolderExporter,
    PeakFilesExporter,
    StandardsExporter,
)
from peakloom_plugins.importers.fragmentalign import FolderImporter
from peakloom_plugins.importers.fragmentalign.matrix import IndexMatrixImporter
from peakloom_plugins.processors.fragmentalign import FragmentAlignProcessor


@hookimpl
def register_importers() -> Sequence[Importer[Any]]:
    return [FolderImporter(), IndexMatrixImporter()]


@hookimpl
def register_processors() -> Sequence[Processor[Any]]:
    return [FragmentAlignProcessor()]


@hookimpl
def register_aligners() -> Sequence[Aligner[Any]]:
    return [FragmentAlignAligner()]


@hookimpl
def register_exporters() -> Sequence[Exporter[Any]]:
    return [FolderExporter(), PeakFilesExporter(), StandardsExporter()]
