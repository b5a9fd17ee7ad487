"""Writers of FragmentAlign's files."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from peakloom import NO_PEAK, Context, Exporter, NoSettings, PeakloomError, Result, Source
from peakloom_plugins.exporters.earlier_files import begins_with, headings, is_sheet
from peakloom_plugins.exporters.fragmentalign import names
from peakloom_plugins.exporters.fragmentalign.folder import Rows, write_folder, write_peak_files
from peakloom_plugins.exporters.sheets import write_sheet
from peakloom_plugins.quantifiers.rows import peaks_in_rows

PEAK_FILE = r"NAME: .*\nSynon: RT:"
BEGINNINGS = {
    names.SETTINGS: headings(names.SAMPLE_KEY),
    names.ALIGNED: headings("R[TI]"),
    names.INDEX_MATRIX: f'"?{names.PREFIX}',
    **dict.fromkeys((names.PEAK_IDS, names.INTENSITIES, names.PEAK_NAMES), headings(*names.LABELS)),
}


class FolderExporter(Exporter[NoSettings]):
    name = "fragmentalign"
    summary = "FragmentAlign's result folder, with the peak files"

    def could_have_written(self, source: Source) -> bool:
        return begins_with(source, BEGINNINGS.get(source.path.name, PEAK_FILE))

    def write(self, result: Result, path: Path, settings: NoSettings, context: Context) -> None:
        write_folder(result, path, context)


class PeakFilesExporter(Exporter[NoSettings]):
    name = "fragmentalign-peaks"
    summary = "A folder with each sample's peaks in the FragmentAlign format"

    def could_have_written(self, source: Source) -> bool:
        return begins_with(source, PEAK_FILE)

    def write(self, result: Result, path: Path, settings: NoSettings, context: Context) -> None:
        write_peak_files(result, path, context)


class StandardsExporter(Exporter[NoSettings]):
    name = "fragmentalign-standards"
    summary = "The rows found in all samples, to edit and give as fragmentalign.standards"

    def could_have_written(self, source: Source) -> bool:
        return is_sheet(source, headings(*names.LABELS))

    def write(self, result: Result, path: Path, settings: NoSettings, context: Context) -> None:
        members = result.alignment.members
        table = result.table
        unmade = table.cells.peak[[f.quality.get("standard") == 0 for f in table.features]]
        members = members[(members != NO_PEAK).all(axis=1) & ~np.isin(members[:, 0], unmade[:, 0])]
        if not len(members):
            raise PeakloomError("No row has a peak in every sample, so there are no standards.")
        labels = [
            (next((peak.name for peak in peaks if peak.name), None), None)
            for peaks in peaks_in_rows(result.study, members)
        ]
        write_sheet(path, Rows.of(result, members, labels).peak_ids())
