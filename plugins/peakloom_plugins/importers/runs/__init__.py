"""The built-in importers of raw runs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from peakloom import Importer, hookimpl
from peakloom_plugins.importers.runs.agilent import AgilentImporter
from peakloom_plugins.importers.runs.andi import AndiImporter
from peakloom_plugins.importers.runs.closed_formats import ClosedFormatImporter
from peakloom_plugins.importers.runs.jcamp.importer import JcampImporter
from peakloom_plugins.importers.runs.scan_csv import ScanCsvImporter
from peakloom_plugins.importers.runs.single_signals.shimadzu import ShimadzuChromatogramImporter
from peakloom_plugins.importers.runs.xml_formats.mzml import MzmlImporter
from peakloom_plugins.importers.runs.xml_formats.mzxml import MzxmlImporter


@hookimpl
def register_importers() -> Sequence[Importer[Any]]:
    return [
        AndiImporter(),
        AgilentImporter(),
        JcampImporter(),
        MzmlImporter(),
        MzxmlImporter(),
        ScanCsvImporter(),
        ShimadzuChromatogramImporter(),
        ClosedFormatImporter(),
    ]
