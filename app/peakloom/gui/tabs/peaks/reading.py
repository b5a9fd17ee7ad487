"""Reading one sample's peaks, and the signal around one of them. Call it in the background."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from peakloom.analysis.flags import of_type
from peakloom.gui.document import Document
from peakloom.gui.state import Selection
from peakloom.gui.traces import USUAL_HALF_WIDTH_SECONDS
from peakloom.model import NO_PEAK, Peak, PeakList, Result, Run, SampleType
from peakloom.model.arrays import Floats
from peakloom.numerics import nominal_mass
from peakloom.workflow.results.project import Overview

SURROUNDINGS = 3  # how many of a peak's widths are read on either side of it
MOST_IONS = 30


@dataclass(frozen=True, eq=False, kw_only=True)
class SamplePeaks:
    """`rows` gives each peak's feature, as a position in the table."""

    name: str
    peaks: PeakList
    rows: dict[int, int]
    overview: Overview | None


@dataclass(frozen=True, eq=False, kw_only=True)
class PeakInView:
    """Where the feature has no peak in the sample, `position` is None and `peak` stands in."""

    position: int | None
    row: int | None
    peak: Peak
    run: Run | None


def sample_to_show(result: Result, selection: Selection) -> str:
    """The selected sample, or else the one, blanks aside, that has most of the selected feature."""
    table = result.table
    if selection.sample and selection.sample in table.samples:
        return selection.sample
    if selection.feature is None:
        return table.samples[0]
    measured = ~of_type(result.study.samples, SampleType.BLANK)
    area = np.nan_to_num(table.cells.area[selection.feature])
    return table.samples[int(np.lexsort((area, measured))[-1])]


def read_peaks(document: Document, result: Result, name: str) -> SamplePeaks:
    column = result.table.samples.index(name)
    positions = result.table.cells.peak[:, column].tolist()
    return SamplePeaks(
        name=name,
        peaks=result.study.peak_lists[column],
        rows={position: row for row, position in enumerate(positions) if position != NO_PEAK},
        overview=document.project.overview(name),
    )


def read_peak(
    document: Document, result: Result, sample: SamplePeaks, selection: Selection
) -> PeakInView | None:
    row, position = selection.feature, selection.peak
    if position is not None and selection.sample == sample.name and position < len(sample.peaks):
        row = sample.rows.get(position)
    else:
        position = next((p for p, other in sample.rows.items() if other == row), None)
    if position is not None:
        peak = sample.peaks[position]
    elif row is not None:
        peak = _stand_in(document, result, row, sample.name)
    else:
        return None
    run = document.project.signal(sample.name, *span_of(peak, SURROUNDINGS))
    return PeakInView(position=position, row=row, peak=peak, run=run)


def _stand_in(document: Document, result: Result, row: int, name: str) -> Peak:
    table = result.table
    feature, column = table.features[row], table.samples.index(name)
    apex = float(table.cells.rt_seconds[row, column])
    start, end = table.cells.start_seconds[row, column], table.cells.end_seconds[row, column]
    if np.isnan(apex):
        apex = float(document.warps[name].restore(feature.rt_seconds))
    return Peak(
        rt_seconds=apex,
        spectrum=feature.spectrum,
        quant_mz=feature.quant_mz,
        start_seconds=float(start) if start < end else None,
        end_seconds=float(end) if start < end else None,
        profile=table.profiles[row][column] if table.profiles else None,
    )


def span_of(peak: Peak, widths: float) -> tuple[float, float]:
    """The peak, and so many of its widths on either side."""
    start, end = peak.start_seconds, peak.end_seconds
    if start is None or end is None or start >= end:
        start, end = (peak.rt_seconds + side * USUAL_HALF_WIDTH_SECONDS for side in (-1, 1))
    return start - widths * (end - start), end + widths * (end - start)


def ions_of(peak: Peak) -> list[float]:
    """The strongest first."""
    if not peak.spectrum:
        return [mz for mz in (peak.quant_mz, peak.mz) if mz is not None][:1]
    order = np.argsort(-peak.spectrum.intensity, kind="stable")[:MOST_IONS]
    return [float(mz) for mz in peak.spectrum.mz[order]]


def traced_ion(peak: Peak, mz: float) -> tuple[Floats, Floats] | None:
    """Times and counts of the peak's profile, brought to the scale of one of its ions."""
    if peak.profile is None:
        return None
    share = 1.0
    if spectrum := peak.spectrum:
        whole = spectrum.intensity.sum()
        if peak.quant_mz is not None:
            nearest = np.abs(spectrum.mz - peak.quant_mz).argmin()
            if nominal_mass(spectrum.mz[nearest]) != nominal_mass(peak.quant_mz):
                return None
            whole = spectrum.intensity[nearest]
        share = spectrum.intensity[np.abs(spectrum.mz - mz).argmin()] / (whole or 1)
    return peak.profile.rt_seconds, share * peak.profile.intensity
