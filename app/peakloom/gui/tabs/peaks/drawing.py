"""One sample's peaks, and the ions of one of them."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from peakloom.gui.palette import COLOURS, GREY
from peakloom.gui.plots.axes import decorate, fit_height
from peakloom.gui.plots.overlay import mark_place, mark_time, show_legend
from peakloom.gui.plots.points import decorate_plainly
from peakloom.gui.plots.spectrum import draw_sticks, mz_label
from peakloom.gui.tabs.peaks.reading import SURROUNDINGS, SamplePeaks, span_of, traced_ion
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import Peak, Profile, Run
from peakloom.model.arrays import Floats

TIME = "Time (min)"
PROFILE_MARGIN = 0.3  # of a peak's width


def plot_peaks(axes: Axes, sample: SamplePeaks, selected: Peak | None) -> None:
    """A mark for each peak on the total ion current; without raw signal, sticks."""
    peaks, minutes = sample.peaks, sample.peaks.rt_seconds / SECONDS_IN_MINUTE
    if (signal := sample.overview) and len(signal.total):
        axes.plot(signal.rt_seconds / SECONDS_IN_MINUTE, signal.total, color=GREY, linewidth=0.8)
        heights, unit = np.interp(peaks.rt_seconds, signal.rt_seconds, signal.total), "Counts"
    else:
        unit = "Area" if np.isfinite(peaks.values("area")).any() else "Height"
        heights = np.nan_to_num(peaks.values(unit.lower()), nan=1)
        draw_sticks(axes, minutes, heights, color=GREY, linewidth=0.8)
    axes.scatter(minutes, heights, 12, color=COLOURS[0], marker="v", zorder=3)
    decorate(axes, f"Peaks: {len(peaks):,}", TIME, unit)
    axes.margins(x=0.01)
    fit_height(axes)
    if selected:
        mark_time(axes, selected.rt_seconds, "")


def plot_ion_profiles(
    axes: Axes, peak: Peak, run: Run, bins: Mapping[float, tuple[float, float]], normalised: bool
) -> None:
    """Normalised, each ion runs from its least to its most, so ions of one compound coincide."""
    start, end = span_of(peak, PROFILE_MARGIN)
    inside = (run.rt_seconds >= start) & (run.rt_seconds <= end)
    minutes, entries = run.rt_seconds[inside] / SECONDS_IN_MINUTE, []
    for (mz, edges), colour in zip(bins.items(), COLOURS, strict=False):
        counts = run.ion_current(*edges)[inside]
        (line,) = axes.plot(minutes, _stretched(counts) if normalised else counts, color=colour)
        line.set(linewidth=1.1, gid=mz_label(mz))
        entries.append((mz_label(mz), line))
    decorate_axes = decorate_plainly if normalised else decorate
    decorate_axes(axes, "Strongest ions", TIME, "% of range" if normalised else "Counts")
    axes.set_xlim(start / SECONDS_IN_MINUTE, end / SECONDS_IN_MINUTE)
    fit_height(axes)
    show_legend(axes, entries)


def plot_single_signal(axes: Axes, peak: Peak, run: Run) -> None:
    """For a detector without masses: its signal around the peak, and the peak's bounds."""
    start, end = span_of(peak, 1)
    inside = (run.rt_seconds >= start) & (run.rt_seconds <= end)
    minutes, signal = run.rt_seconds[inside] / SECONDS_IN_MINUTE, run.total_ion_current()[inside]
    axes.plot(minutes, signal, color=COLOURS[0], linewidth=1.1, gid="signal")
    for seconds in span_of(peak, 0):
        mark_place(axes, seconds / SECONDS_IN_MINUTE, "")
    decorate_plainly(axes, "Signal, and the peak's bounds", TIME, "Signal")
    axes.set_xlim(start / SECONDS_IN_MINUTE, end / SECONDS_IN_MINUTE)


def plot_profile(axes: Axes, profile: Profile) -> None:
    axes.plot(profile.rt_seconds / SECONDS_IN_MINUTE, profile.intensity, color=COLOURS[1])
    decorate_plainly(axes, "The peak above its baseline", TIME, "Signal")


def _stretched(counts: Floats) -> Floats:
    return 100 * (counts - counts.min()) / (np.ptp(counts) or 1) if len(counts) else counts


def plot_traced_and_binned(
    axes: Axes, peak: Peak, run: Run | None, mz: float, edges: tuple[float, float]
) -> None:
    entries = []
    if run:
        minutes = run.rt_seconds / SECONDS_IN_MINUTE
        (line,) = axes.plot(minutes, run.ion_current(*edges), color=GREY, gid="binned")
        entries.append(("binned", line))
    if traced := traced_ion(peak, mz):
        minutes = traced[0] / SECONDS_IN_MINUTE
        (line,) = axes.plot(minutes, traced[1], color=COLOURS[1], linestyle="--", gid="traced")
        entries.append(("traced", line))
    decorate(axes, f"m/z {mz_label(mz)}, from {edges[0]:.3f} to {edges[1]:.3f}", TIME, "Counts")
    start, end = span_of(peak, SURROUNDINGS)
    axes.set_xlim(start / SECONDS_IN_MINUTE, end / SECONDS_IN_MINUTE)
    fit_height(axes)
    show_legend(axes, entries)
