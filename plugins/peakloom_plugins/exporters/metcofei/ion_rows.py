"""The rows of a sample's peak lists: one for each peak of a single ion."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from peakloom import Acquisition, Context, PeakList, Result, Run
from peakloom_plugins.exporters.csv_cells import number_cell
from peakloom_plugins.processors.metcofei import MetcofeiProcessor
from peakloom_plugins.processors.metcofei.settings import Settings

# Each column with its decimals. Times are in seconds, and scans count from 1.
ION_COLUMNS = {
    "Apex_MZ": 5,
    "Apex_Intensity": 3,
    "Apex_RT": 3,
    "Left_RT": 3,
    "Right_RT": 3,
    "Apex_Scan": 0,
    "Left_Scan": 0,
    "Right_Scan": 0,
    "SNR": 2,
    "Significance": 2,
    "TPASR": 4,
    "Zig_Zag_Index": 4,
}


class IonRow(NamedTuple):
    """`group` is a position in the sample's peak list; None for an ion in too small a group."""

    group: int | None
    cells: list[str]


def settings_used(result: Result) -> Settings | None:
    """The processor's settings, if this very version of it made the result."""
    wanted = (MetcofeiProcessor.kind, MetcofeiProcessor.name, MetcofeiProcessor.version)
    for step in result.steps:
        if (step.kind, step.plugin, step.version) == wanted:
            values: dict[str, Any] = {**step.settings, "library": None}
            return Settings(**values)
    return None


def ion_rows(settings: Settings | None, run: Run | None, peaks: PeakList) -> list[IonRow]:
    """A project stores groups only, so their ions' own peaks are found again in the run."""
    if settings and run is not None and "mass_traces" in peaks.estimates:
        from peakloom_plugins.processors.metcofei.method import extract

        run = Acquisition.of(run).run
        found = extract(run, settings, Context())
        if list(map(len, found.groups)) == [len(peak.spectrum or ()) for peak in peaks]:
            ions = found.peaks
            group_of = {ion: n for n, group in enumerate(found.groups) for ion in group.tolist()}
            scans = np.array([ions.apex, ions.left, ions.right])
            quality = ions.signal_to_noise, ions.significance, ions.tpasr, ions.zigzag
            table = np.array(
                [ions.mz, ions.intensity, *run.rt_seconds[scans], *scans + 1, *quality]
            )
            return [IonRow(group_of.get(n), _cells(row)) for n, row in enumerate(table.T.tolist())]
    return _rows_from_spectra(peaks)


def _rows_from_spectra(peaks: PeakList) -> list[IonRow]:
    """Other methods' peaks: every ion has the times of its compound."""
    rows = []
    for group, peak in enumerate(peaks):
        ions = [(peak.mz or peak.quant_mz, peak.height)]
        if spectrum := peak.spectrum:
            ions = list(zip(spectrum.mz.tolist(), spectrum.intensity.tolist(), strict=True))
        times = peak.rt_seconds, peak.start_seconds, peak.end_seconds
        rows += [IonRow(group, _cells([*ion, *times])) for ion in ions]
    return rows


def _cells(values: list[float | None]) -> list[str]:
    cells = list(map(number_cell, values, ION_COLUMNS.values()))
    return cells + [""] * (len(ION_COLUMNS) - len(cells))
