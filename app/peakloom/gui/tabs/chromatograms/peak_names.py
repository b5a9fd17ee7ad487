# mypy: allow-untyped-calls
"""Compounds' names above their peaks."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

from peakloom.gui.palette import GREY
from peakloom.gui.plots.axes import FONT_SIZE, TopBand
from peakloom.gui.plots.ticks import POINTS_IN_INCH
from peakloom.gui.tabs.chromatograms.reading import Scale
from peakloom.gui.traces import Trace
from peakloom.model import Feature, FeatureTable

LEAST_SHARE = 0.01  # of the largest peak in view: a smaller one cannot be seen
POINTS = FONT_SIZE - 2
SLANT = math.radians(30)
PEAK_WIDTH, LINE_HEIGHT = 0.6, 1.1  # in font sizes


@dataclass(frozen=True)
class PlacedPeak:
    """`size` is its area in the chromatogram that is shown."""

    name: str | None
    place: float
    size: float


def placed_peaks(
    table: FeatureTable,
    traces: Mapping[str, Trace],
    scale: Scale,
    bins: Sequence[tuple[float, float]],
) -> list[PlacedPeak]:
    """The largest first, each at its apex in that one of these samples which has most of it."""
    columns = [n for n, name in enumerate(table.samples) if name in traces]
    if not columns:
        return []
    places = {name: scale.places(trace) for name, trace in traces.items()}
    areas, peaks = np.nan_to_num(table.cells.area[:, columns]), []
    for row, feature in enumerate(table.features):
        column = columns[int(areas[row].argmax())]
        apex, sample = table.cells.rt_seconds[row, column], table.samples[column]
        if (size := areas[row].max() * _shown_share(feature, bins)) > 0 and apex >= 0:
            place = np.interp(apex, traces[sample].rt_seconds, places[sample])
            peaks.append(PlacedPeak(feature.name, float(place), size))
    return sorted(peaks, key=lambda peak: -peak.size)


def _shown_share(feature: Feature, bins: Sequence[tuple[float, float]]) -> float:
    """Its signal in these bins, or in all, for each unit of the ion that it is measured on."""

    def signal(mz: float, width: float = 1) -> float:
        assert spectrum is not None  # which may have whole masses only
        return float(spectrum.intensity[np.abs(spectrum.mz - mz) <= max(width, 1) / 2].sum())

    if not (spectrum := feature.spectrum):
        return 1
    total = float(spectrum.intensity.sum())
    shown = sum(signal((low + high) / 2, high - low) for low, high in bins) if bins else total
    return shown / ((feature.quant_mz and signal(feature.quant_mz)) or total or 1)


class PeakNames(TopBand):
    """They are placed at each drawing, so more appear as the plot is zoomed or saved larger.

    A compound that lies under a larger one is not named, or that peak would pass for its own.
    """

    def __init__(self, peaks: Sequence[PlacedPeak]) -> None:
        super().__init__()
        self._peaks = peaks
        self.set_in_layout(False)
        self.shown: list[str] = []

    def draw(self, renderer: RendererBase) -> None:
        axes = self.axes
        assert isinstance(axes, Axes)
        size, (left, right) = POINTS * axes.figure.dpi / POINTS_IN_INCH, axes.get_xlim()
        peaks = [peak for peak in self._peaks if left < peak.place < right]
        peaks = [peak for peak in peaks if peak.size >= LEAST_SHARE * peaks[0].size]
        across = np.array([axes.transData.transform((peak.place, 0))[0] for peak in peaks])
        named: list[int] = []
        for n, peak in enumerate(peaks):
            gaps = np.abs(across - across[n]) / size
            hidden = (gaps[:n] < PEAK_WIDTH).any()
            if peak.name and not (hidden or (gaps[named] < LINE_HEIGHT / math.sin(SLANT)).any()):
                named.append(n)
                self._draw_name(axes, renderer, peak, size)
        self.shown = [peaks[n].name or "" for n in named]

    def _draw_name(self, axes: Axes, renderer: RendererBase, peak: PlacedPeak, size: float) -> None:
        curves = [np.asarray(line.get_xydata()) for line in axes.lines if line.get_gid()]
        top = np.nan_to_num([np.interp(peak.place, *curve.T) for curve in curves]).max()
        box, (x, apex) = axes.bbox, axes.transData.transform((peak.place, top))
        foot, name = box.y1 - self.share * box.height, peak.name or ""
        pixels: dict[str, Any] = {"figure": axes.figure, "transform": IdentityTransform()}
        ends = [min(max(apex, box.y0) + size / 3, foot), foot]
        Line2D([x, x], ends, color=GREY, linewidth=0.4, **pixels).draw(renderer)
        text = Text(x, foot, name, fontsize=POINTS, parse_math=False, **pixels)
        text.set_color(axes.xaxis.label.get_color())  # which follows the theme, also while saving
        room = min((box.y1 - foot - size) / math.sin(SLANT), (box.x1 - x) / math.cos(SLANT))
        while len(name) > 1 and text.get_window_extent(renderer).width > room:
            name = name[:-1]
            text.set_text(f"{name}…")
        text.set(rotation=math.degrees(SLANT), rotation_mode="anchor")
        text.draw(renderer)
