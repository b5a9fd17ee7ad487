"""The lists that an edit chooses from: peaks, features, samples and ions."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from peakloom.analysis.likeness import cosine
from peakloom.gui.curation.focus import Focus
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import Spectrum
from peakloom.workflow.edits.row_commands import conflicts

NEAREST = 40  # a compound is never farther from its row than so many others
CLOSEST = 5
NAMED_CONFLICTS = 5


def _nearest(
    gaps: np.ndarray, left_out: int, wanted: int | None, barred: Collection[int]
) -> list[int]:
    """The closest first, after the one that is `wanted` however far it is."""
    order = [*([] if wanted is None else [wanted]), *np.argsort(np.abs(gaps))[:NEAREST].tolist()]
    return [n for n in dict.fromkeys(order) if n != left_out and n not in barred]


def near_peaks(focus: Focus, column: int, hidden: np.ndarray) -> tuple[list[int], list[Column]]:
    """A sample's peaks around the row, less its own and hidden rows'. It reads the peak list."""
    peaks, held = focus.result.study.peak_lists[column], focus.table.cells.peak[:, column]
    gaps = focus.result.alignment.warps[column].correct(peaks.rt_seconds) - focus.feature.rt_seconds
    near = _nearest(gaps, held[focus.row], focus.chosen_peak, set(held[hidden].tolist()))
    holders = {peak: f.number for peak, f in zip(held.tolist(), focus.table.features, strict=True)}
    return near, [
        Column("Time (min)", peaks.rt_seconds[near] / SECONDS_IN_MINUTE, ".3f"),
        Column("Off by (s)", gaps[near], "+.1f"),
        Column("Cosine", [cosine(peaks[n].spectrum, focus.feature.spectrum) for n in near], ".2f"),
        Column("Own area", peaks.values("area")[near], ",.0f"),
        Column("Now in feature", [holders.get(n) for n in near], ".0f"),
    ]


def likeliest(columns: list[Column]) -> int:
    """The line to offer first: of the closest few, the one whose spectrum is most alike."""
    cosines = next(column for column in columns if column.heading == "Cosine").keys[:CLOSEST]
    return int(np.nan_to_num(cosines).argmax()) if len(cosines) else 0


def near_features(
    focus: Focus, wanted: int | None, hidden: np.ndarray
) -> tuple[list[int], list[Column]]:
    table, own = focus.table, focus.feature
    gaps = np.array([feature.rt_seconds for feature in table.features]) - own.rt_seconds
    near = _nearest(gaps, focus.row, wanted, set(np.flatnonzero(hidden).tolist()))
    features = [table.features[row] for row in near]
    clashes = [[table.samples[n] for n in conflicts(table, focus.row, row)] for row in near]
    named = [", ".join(c[:NAMED_CONFLICTS]) + "…" * (len(c) > NAMED_CONFLICTS) for c in clashes]
    return [feature.number or 0 for feature in features], [
        Column("Feature", [feature.number for feature in features], ".0f"),
        Column("Off by (s)", gaps[near], "+.1f"),
        Column("Cosine", [cosine(feature.spectrum, own.spectrum) for feature in features], ".2f"),
        Column("Name", [feature.name for feature in features]),
        Column("Conflicts", list(map(len, clashes)), ".0f"),
        Column("In samples", named),
    ]


def filled_samples(focus: Focus) -> tuple[list[str], list[Column]]:
    cells, columns, warps = focus.table.cells, focus.filled, focus.result.alignment.warps
    names = [focus.table.samples[n] for n in columns]
    times = np.array([warps[n].correct(cells.rt_seconds[focus.row, n]) for n in columns])
    return names, [
        Column("Sample", [focus.document.labels[name] for name in names]),
        Column("Group", [focus.document.styles[name].label for name in names]),
        Column("Off by (s)", times - focus.feature.rt_seconds, "+.1f"),
        Column("Area", cells.area[focus.row, columns], ",.0f"),
    ]


def ions(spectrum: Spectrum) -> tuple[list[float], list[Column]]:
    order = np.argsort(-spectrum.intensity, kind="stable")[: (spectrum.intensity > 0).sum()]
    percent = 100 * spectrum.intensity[order] / spectrum.intensity.max()
    mz = spectrum.mz[order]
    return mz.tolist(), [Column("m/z", mz, "g"), Column("% of base peak", percent, ".1f")]
