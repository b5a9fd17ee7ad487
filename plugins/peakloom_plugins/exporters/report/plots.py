"""The report's plots. Each function draws on the `Axes` that it is given."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from peakloom import Contrast, PrincipalComponents, Result, Sample, SampleType, Statistics

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^Dv"
GREY = "#999999"
MOST_TRACES = 12
MOST_IN_LEGEND = 12
MOST_LABELS = 6
SIGNIFICANT_Q = 0.05
STYLE = {
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def picture(draw: Callable[[Axes], None], *, wide: bool = False) -> str:
    """The plot as a data address."""
    with matplotlib.rc_context(STYLE):  # type: ignore[arg-type]
        figure = Figure((10.4 if wide else 5.1, 3.3), layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(stream := io.BytesIO(), format="png", dpi=160, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()


class Groups:
    def __init__(self, samples: Sequence[Sample]) -> None:
        self.of = {
            s.name: (s.group or "sample") if s.type is SampleType.SAMPLE else s.type.value
            for s in samples
        }
        self._order = list(dict.fromkeys(self.of.values()))
        self._coloured = [label for label in self._order if label != SampleType.BLANK]

    def colour(self, label: str) -> str:
        return (
            COLOURS[self._coloured.index(label) % len(COLOURS)] if label in self._coloured else GREY
        )

    def marker(self, label: str) -> str:
        return MARKERS[self._order.index(label) % len(MARKERS)]


def _legend(axes: Axes, handles: dict[str, object]) -> None:
    if 1 < len(handles) <= MOST_IN_LEGEND:
        axes.legend(
            handles.values(), handles, frameon=False, loc="upper left", bbox_to_anchor=(1, 1)
        )  # type: ignore[call-overload]


def draw_chromatograms(axes: Axes, result: Result, groups: Groups) -> None:
    study, handles = result.study, {}
    with_signal = np.flatnonzero(study.has_signal)
    for n in with_signal[:: len(with_signal) // (MOST_TRACES + 1) + 1].tolist():
        if run := study.runs[n]:
            label = groups.of[study.names[n]]
            minutes = result.alignment.warps[n].correct(run.rt_seconds) / 60
            handles[label] = axes.plot(
                minutes, run.total_ion_current(), color=groups.colour(label), lw=0.6
            )[0]
    axes.set(xlabel="Corrected time (min)", ylabel="Total ion current")
    axes.margins(x=0)
    _legend(axes, dict(handles))


def draw_warps(axes: Axes, result: Result, groups: Groups) -> None:
    handles = {}
    for name, warp in zip(result.table.samples, result.alignment.warps, strict=True):
        label, shift = groups.of[name], warp.observed_seconds - warp.corrected_seconds
        handles[label] = axes.plot(
            warp.corrected_seconds / 60, shift, color=groups.colour(label), lw=0.9
        )[0]
    axes.set(xlabel="Corrected time (min)", ylabel="Own time less corrected time (s)")
    _legend(axes, dict(handles))


def draw_components(axes: Axes, components: PrincipalComponents, groups: Groups) -> None:
    labels, handles = np.array([groups.of[name] for name in components.samples]), {}
    for label in dict.fromkeys(labels.tolist()):
        x, y = components.scores[labels == label, :2].T
        handles[label] = axes.scatter(x, y, color=groups.colour(label), marker=groups.marker(label))
    first, second = components.explained[:2]
    axes.set(xlabel=f"PC1 ({first:.0%})", ylabel=f"PC2 ({second:.0%})")
    _legend(axes, dict(handles))


def draw_variation(axes: Axes, statistics: Statistics, groups: Groups) -> None:
    handles = {}
    for label, cv in {**statistics.cv, SampleType.QC.value: statistics.qc_cv}.items():
        if len(known := np.sort(cv[np.isfinite(cv)])):
            shares = 100 * np.arange(1, len(known) + 1) / len(known)
            handles[label] = axes.step(
                100 * known, shares, where="post", color=groups.colour(label)
            )[0]
    axes.set(
        xlabel="Coefficient of variation (%)",
        ylabel="Features at or below it (%)",
        xlim=(0, 100),
        ylim=(0, 101),
    )
    _legend(axes, dict(handles))


def draw_volcano(axes: Axes, contrast: Contrast, result: Result) -> None:
    x, y = contrast.log2_fold_change, -np.log10(np.maximum(contrast.p, 1e-300))
    differs = contrast.q < SIGNIFICANT_Q
    axes.scatter(x, y, s=14, c=np.where(differs, COLOURS[1], GREY).tolist())
    for row in np.argsort(contrast.p)[: min(MOST_LABELS, int(differs.sum()))].tolist():
        number = str(result.table.features[row].number)
        axes.annotate(number, (x[row], y[row]), (3, 2), textcoords="offset points", fontsize=8)
    axes.set(xlabel="log2 fold change", ylabel="-log10 p")


def draw_ladders(axes: Axes, result: Result) -> None:
    for calibration in result.calibrations:
        markers = calibration.ladder.markers
        axes.plot(
            [m.rt_seconds / 60 for m in markers],
            [m.ri for m in markers],
            "o-",
            color=COLOURS[0],
            ms=3,
            lw=0.8,
        )
    axes.set(xlabel="Time (min)", ylabel="Retention index")
