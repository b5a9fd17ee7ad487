"""A target's curve with its residuals, and its isotopologues by group."""

from __future__ import annotations

from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from peakloom.analysis.targets.cautions import Caution
from peakloom.analysis.targets.curves import TOLERANCE
from peakloom.analysis.targets.sheet import dilutions
from peakloom.analysis.targets.summary import describe
from peakloom.gui.palette import COLOURS, GREY
from peakloom.gui.plots.axes import FONT_SIZE
from peakloom.gui.plots.points import decorate_plainly, ring
from peakloom.model import Isotopologues, Quantitation, Sample, SampleType

MOST_BAR_LABELS, LABEL_LETTERS = 10, 12


def curve_points(one: Quantitation, samples: Sequence[Sample]) -> tuple[np.ndarray, np.ndarray]:
    """`[sample, xy]` in the plot of the curve and in that of the residuals; NaN for the others."""
    levels = one.stated / dilutions(samples)
    return np.column_stack([levels, one.response]), np.column_stack(
        [levels, 100 * one.accuracy - 100]
    )


def draw_curves(
    plots: Sequence[Axes], one: Quantitation, samples: Sequence[Sample], selected: int | None
) -> None:
    fit, residuals = plots
    unit = next((u for u, x in zip(one.units, one.stated, strict=True) if u and x > 0), None)
    across = "Concentration" + f" ({unit})" * bool(unit)
    title = f"r² {one.curves[0].r2:.4f}" if len(one.curves) == 1 else "Curves"
    decorate_plainly(fit, title, across, "Response")
    decorate_plainly(residuals, "● standard  □ check", across, "Off the stated value (%)")
    fit.ticklabel_format(axis="y", scilimits=(-3, 4))
    fit.yaxis.get_offset_text().set(x=0.85, fontsize=FONT_SIZE)
    colours = {curve.batch: COLOURS[n % len(COLOURS)] for n, curve in enumerate(one.curves)}
    for curve in one.curves:
        grid = np.linspace(curve.levels.min(), curve.levels.max(), 50)
        label = f"{curve.batch or ''} {describe(curve)}".strip().replace("$", r"\$")
        fit.plot(grid, curve.response_at(grid), color=colours[curve.batch], lw=1, label=label)
    if len(one.curves) > 1:
        fit.legend(frameon=False, fontsize=FONT_SIZE - 1, handlelength=1)
    residuals.axhspan(-100 * TOLERANCE, 100 * TOLERANCE, color=GREY, alpha=0.12, linewidth=0)
    residuals.axhline(0, color=GREY, linewidth=0.8)
    for axes, points in zip(plots, curve_points(one, samples), strict=True):
        for n in np.flatnonzero(np.isfinite(points).all(axis=1)).tolist():
            colour, is_check = (
                colours.get(samples[n].batch, GREY),
                samples[n].type is SampleType.CHECK,
            )
            marker = "x" if Caution.EXCLUDED in one.flags[n] else "s" if is_check else "o"
            axes.plot(*points[n], marker, color=colour, ms=5, mfc="none" if is_check else colour)
        if selected is not None:
            ring(axes, points[selected], "")


def draw_isotopologues(
    axes: Axes, cluster: Isotopologues, samples: Sequence[Sample], labels: Sequence[str]
) -> None:
    """The mean of each group. A sample of no group stands alone."""
    names = np.array([sample.group or label for sample, label in zip(samples, labels, strict=True)])
    real = ~np.isnan(cluster.corrected[:, 0]) & [s.type is not SampleType.BLANK for s in samples]
    groups, fractions = list(dict.fromkeys(names[real].tolist())), np.nan_to_num(cluster.corrected)
    decorate_plainly(axes, "Corrected for natural abundance", "", "Fraction")
    if not groups:
        return
    means = np.array([fractions[real & (names == group)].mean(axis=0) for group in groups])
    shifts = np.flatnonzero(means.any(axis=0)).tolist()
    palette = matplotlib.colormaps["viridis"].resampled(max(*shifts, 2))
    for shift in shifts:
        colour, below = palette(shift - 1) if shift else "#BBBBBB", means[:, :shift].sum(axis=1)
        axes.bar(range(len(groups)), means[:, shift], 0.8, below, color=colour, label=f"M+{shift}")
    step = -(-len(groups) // MOST_BAR_LABELS)
    words = [
        name if len(name) <= LABEL_LETTERS else f"…{name[1 - LABEL_LETTERS :]}" for name in groups
    ]
    axes.set_xticks(range(0, len(groups), step), words[::step], parse_math=False)
    axes.tick_params(axis="x", labelsize=FONT_SIZE - 2, labelrotation=20 * (len(groups) > 4))
    axes.set(xlim=(-0.6, len(groups) * 1.22 - 0.3), ylim=(0, 1))  # with room for the legend
    axes.legend(
        frameon=False,
        fontsize=FONT_SIZE - 2,
        handlelength=1,
        labelspacing=0.2,
        reverse=True,
        loc="upper right",
    )
