"""Readers of text formats and tables. Those of raw runs register themselves, in `runs`."""

from collections.abc import Sequence
from typing import Any

from peakloom import Importer, hookimpl
from peakloom_plugins.importers.alignments.msdial import MsdialImporter
from peakloom_plugins.importers.ladders.cal import CalImporter
from peakloom_plugins.importers.ladders.table import LadderTableImporter
from peakloom_plugins.importers.libraries.massbank import MassbankImporter
from peakloom_plugins.importers.libraries.mgf import MgfImporter
from peakloom_plugins.importers.libraries.nist_hits import NistHitsImporter
from peakloom_plugins.importers.msp.importer import MslImporter, MspImporter
from peakloom_plugins.importers.peak_lists.chromatof import ChromatofImporter
from peakloom_plugins.importers.peak_lists.elu import EluImporter
from peakloom_plugins.importers.peak_lists.gcaligner import GcalignerTableImporter
from peakloom_plugins.importers.peak_lists.plain import PeakTableImporter
from peakloom_plugins.importers.reports.chemstation import ChemstationReportImporter
from peakloom_plugins.importers.reports.shimadzu import ShimadzuReportImporter
from peakloom_plugins.importers.settings_file import SettingsImporter
from peakloom_plugins.importers.sheet import SheetImporter
from peakloom_plugins.importers.targets import TargetListImporter


@hookimpl
def register_importers() -> Sequence[Importer[Any]]:
    return [
        MspImporter(),
        MslImporter(),
        MgfImporter(),
        MassbankImporter(),
        NistHitsImporter(),
        EluImporter(),
        PeakTableImporter(),
        ChromatofImporter(),
        GcalignerTableImporter(),
        ShimadzuReportImporter(),
        ChemstationReportImporter(),
        MsdialImporter(),
        CalImporter(),
        LadderTableImporter(),
        SheetImporter(),
        TargetListImporter(),
        SettingsImporter(),
    ]
