"""A target's peaks, curve and isotopologues as one picture, for the report and the workbook."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from peakloom import Context, Isotopologues, Quantitation, Result, SampleType, State
from peakloom_plugins.exporters.report.plots import COLOURS, GREY, STYLE

MOST_PICTURES, MOST_PEAKS, COLUMNS = 120, 60, 10
WIDTH_INCHES, PEAK_INCHES, PLOT_INCHES, DPI = 10.4, 0.8, 2.9, 110
LABEL_LETTERS = 16
LEAST_REACH_SECONDS = 3.0
MOST_BARS = 30
EMPTY_SCALE = 0.1  # of the usual height, or an empty cell's noise would look like a peak


def pictures(result: Result, context: Context) -> Iterator[tuple[Quantitation, bytes]]:
    """As PNG. Beyond `MOST_PICTURES`, targets get none."""
    if len(result.targets) > MOST_PICTURES:
        context.warn(f"Only the first {MOST_PICTURES} targets are drawn. The tables have them all.")
    for done, one in enumerate(shown := result.targets[:MOST_PICTURES]):
        context.progress(done, len(shown))
        with matplotlib.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
            warnings.simplefilter("ignore")  # of letters that the font lacks
            stream = io.BytesIO()
            _figure(one, result).savefig(stream, format="png", dpi=DPI, metadata={"Software": None})
        yield one, stream.getvalue()


def _figure(one: Quantitation, result: Result) -> Figure:
    """Laid out by hand: a layout engine would take most of the time."""
    count = len(result.study.samples)
    samples = np.unique(np.linspace(0, count - 1, min(count, MOST_PEAKS)).round()).astype(int)
    grid = PEAK_INCHES * -(-len(samples) // COLUMNS)
    plots = bool(one.curves) + bool(one.isotopologues)
    height = 0.4 + grid + PLOT_INCHES * plots
    figure = Figure((WIDTH_INCHES, height))

    def axes(left: float, width: float, row: int) -> Axes:
        return figure.add_axes((left, (PLOT_INCHES * row + 0.75) / height, width, 1.95 / height))

    title = one.target.name + (f", in {len(samples)} of {count} samples" * (len(samples) < count))
    figure.text(0.01, 1 - 0.08 / height, title, va="top", weight="bold", size=11)
    area = figure.add_axes((0.01, PLOT_INCHES * plots / height, 0.98, grid / height))
    _draw_peaks(area, one, result, samples.tolist())
    if one.curves:
        _draw_curves(axes(0.08, 0.38, plots - 1), axes(0.58, 0.38, plots - 1), one, result)
    if one.isotopologues:
        _draw_isotopologues(axes(0.08, 0.72, 0), one.isotopologues, result)
    return figure


def _draw_peaks(axes: Axes, one: Quantitation, result: Result, samples: list[int]) -> None:
    """All on one `Axes`, in boxes of size 1. Each has its own height, and all one span of time."""
    cells, lines, areas, colours = one.cells, [], [], []
    reaches = np.fmax(cells.end_seconds - cells.rt_seconds, cells.rt_seconds - cells.start_seconds)
    reach = 1.2 * np.nanmedian(np.append(reaches, LEAST_REACH_SECONDS))
    heights = cells.height[cells.height > 0]
    least = EMPTY_SCALE * np.median(heights) if len(heights) else 0
    summed = len(one.isotopologues.mz) if one.isotopologues else 1
    for box, n in enumerate(samples):
        left, bottom, name = box % COLUMNS, -(box // COLUMNS) - 1, result.study.names[n]
        label = name if len(name) <= LABEL_LETTERS else f"…{name[1 - LABEL_LETTERS :]}"
        colour = COLOURS[1] if one.flags[n] else COLOURS[0]
        axes.text(left + 0.5, bottom + 0.82, label, ha="center", size=6.5)
        if cells.state[n] != State.DETECTED:
            state = State(cells.state[n]).name.lower()
            axes.text(left + 0.95, bottom + 0.66, state, ha="right", size=6.5, color=colour)
        if (traces := one.traces[n]) is None:
            continue
        centre = np.nan_to_num(cells.rt_seconds[n], nan=traces.expected_seconds)
        near = np.abs(traces.rt_seconds - centre) <= reach
        times, trace = traces.rt_seconds[near], np.nansum(traces.intensity[:summed, near], axis=0)
        if len(times) < 2:
            continue
        bounds = cells.start_seconds[n], cells.end_seconds[n]
        levels = np.nansum(traces.baseline[:summed], axis=0)
        base = np.interp(times, np.linspace(*bounds, len(levels)), levels)
        low = np.fmin(trace, base).min()
        rise = max(trace.max() - low, least * np.isnan(cells.area[n])) or 1
        x = left + 0.5 + 0.45 * (times - centre) / reach
        y, floor = (bottom + 0.05 + 0.7 * (v - low) / rise for v in (trace, base))
        lines.append(np.column_stack([x, y]))
        if (inside := (times >= bounds[0]) & (times <= bounds[1])).any():
            areas.append([*lines[-1][inside], *np.column_stack([x, floor])[inside][::-1]])
            colours.append(colour)
    axes.add_collection(PolyCollection(areas, facecolors=colours, alpha=0.45))
    axes.add_collection(LineCollection(lines, colors="#222222", linewidths=0.6))
    axes.set(xlim=(0, COLUMNS), ylim=(-len(samples) // COLUMNS, 0))
    axes.set_axis_off()


def _draw_curves(fit: Axes, residuals: Axes, one: Quantitation, result: Result) -> None:
    samples = result.study.samples
    for number, curve in enumerate(one.curves):
        grid = np.linspace(curve.levels.min(), curve.levels.max(), 50)
        label = (
            f"{f'{curve.batch}: ' * bool(curve.batch)}{curve.shape}, weighting {curve.weighting}"
        )
        colour = COLOURS[number % len(COLOURS)]
        fit.plot(grid, curve.response_at(grid), color=colour, label=f"{label}, r² {curve.r2:.4f}")
    levels = one.stated / [float(sample.attributes.get("dilution") or 1) for sample in samples]
    batches = [curve.batch for curve in one.curves]
    for n in np.flatnonzero(levels > 0).tolist():
        batch, is_check = samples[n].batch, samples[n].type is SampleType.CHECK
        colour = COLOURS[batches.index(batch) % len(COLOURS)] if batch in batches else GREY
        marker = "x" if "excluded" in one.flags[n] else "s" if is_check else "o"
        for axes, value in ((fit, one.response[n]), (residuals, 100 * one.accuracy[n] - 100)):
            axes.plot(levels[n], value, marker, color=colour, mfc="none" if is_check else colour)
    unit = next((u for u, level in zip(one.units, levels, strict=True) if u and level > 0), None)
    xlabel = "Concentration" + f" ({unit})" * bool(unit)
    fit.set(xlabel=xlabel, ylabel="Response")
    fit.legend(frameon=False, fontsize=8)
    residuals.axhline(0, color=GREY, lw=0.8)
    residuals.set(xlabel=f"{xlabel}; ● standard, □ check", ylabel="Off the stated value (%)")


def _draw_isotopologues(axes: Axes, cluster: Isotopologues, result: Result) -> None:
    """The mean of each group. A sample of no group stands alone."""
    labels = np.array([sample.group or sample.name for sample in result.study.samples])
    real = ~np.isnan(cluster.corrected[:, 0]) & [
        sample.type is not SampleType.BLANK for sample in result.study.samples
    ]
    groups = list(dict.fromkeys(labels[real].tolist()))
    fractions = np.nan_to_num(cluster.corrected)
    means = np.reshape(
        [fractions[real & (labels == group)].mean(axis=0) for group in groups],
        (-1, len(cluster.mz)),
    )
    shifts = np.flatnonzero(means.any(axis=0))
    palette = matplotlib.colormaps["viridis"].resampled(max(shifts.max(initial=0), 2))
    for shift in shifts.tolist():
        colour = palette(shift - 1) if shift else "#cccccc"
        below = means[:, :shift].sum(axis=1)
        axes.bar(
            range(len(groups)), means[:, shift], bottom=below, color=colour, label=f"M+{shift}"
        )
    step = len(groups) // MOST_BARS + 1
    names = [group[-LABEL_LETTERS:] for group in groups[::step]]
    axes.set_xticks(range(0, len(groups), step), names, rotation=30, ha="right", size=7)
    axes.set(ylabel="Corrected fraction", ylim=(0, 1))
    if len(shifts):
        axes.legend(
            frameon=False,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            fontsize=8,
            ncols=1 + len(shifts) // 10,
        )
