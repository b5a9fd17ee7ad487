"""The plugins of MatchedIonsFinder, and the aligned matrices that it revises."""

from collections.abc import Sequence
from typing import Any

from peakloom import Exporter, Importer, Reviser, hookimpl
from peakloom_plugins.exporters.matrix import MatrixExporter
from peakloom_plugins.importers.alignments.matrix import MatrixImporter
from peakloom_plugins.importers.alignments.mzmine import MzmineImporter
from peakloom_plugins.revisers.matchedions import MatchedIons, MatchedIonsMsms


@hookimpl
def register_importers() -> Sequence[Importer[Any]]:
    return [MatrixImporter(), MzmineImporter()]


@hookimpl
def register_revisers() -> Sequence[Reviser[Any]]:
    return [MatchedIons(), MatchedIonsMsms()]


@hookimpl
def register_exporters() -> Sequence[Exporter[Any]]:
    return [MatrixExporter()]
