"""Where two results of one project agree and differ."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from peakloom.analysis.row_pairing import Side, pair_by_peaks, pair_by_time, width_of
from peakloom.model import NO_PEAK, Feature, FeatureTable, UsageError
from peakloom.model.arrays import Floats
from peakloom.store import Store
from peakloom.workflow.results.shown_result import shown_result
from peakloom.workflow.step_choices import StepChoices

AREAS_DIFFER = 0.2  # the usual limit for the scatter of replicates
LEAST_AREAS = 2  # a lone pair of areas would agree by its own scale


@dataclass(frozen=True, kw_only=True)
class ComparedRow:
    """A compound by its feature number in each result, or None where a result lacks it.

    The next five fields count samples: those where both have the `same_peak`, or each an
    `other_peak`, or one alone has a value, or neither has. Methods measure on different ions, so
    areas are compared after dividing by `area_ratio`, the median of second over first.
    `area_difference` is then the median share by which the larger exceeds the smaller, and
    `other_area` counts the samples with the same peak where that exceeds 20%.
    """

    first: int | None
    second: int | None
    rt_seconds: float
    name: str | None
    same_peak: int
    other_peak: int
    only_first: int
    only_second: int
    neither: int
    other_area: int
    area_ratio: float | None
    area_difference: float | None
    median_area: float | None

    @property
    def shared(self) -> bool:
        return self.first is not None and self.second is not None

    @property
    def disagreements(self) -> int:
        """In how many samples the results differ."""
        return self.other_peak + self.only_first + self.only_second + self.other_area


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Two results, by number, in the `samples` that both have. `rows` are in order of time.

    `by_peaks` says that rows were matched by the peaks they share, and not by time and spectrum.
    The area differences are those of `ComparedRow`, over all cells of the shared rows.
    """

    first: int
    second: int
    samples: tuple[str, ...]
    by_peaks: bool
    rows: tuple[ComparedRow, ...]
    area_difference_median: float | None
    area_difference_p90: float | None


def compare_results(store: Store, first: int, second: int) -> Comparison:
    ours, theirs = (
        {column.sample.name: column.peaks for column in store.results.columns(number)}
        for number in (first, second)
    )
    samples = tuple(name for name in ours if name in theirs)
    if not samples:
        raise UsageError(f"The results {first} and {second} have no sample in common.")
    by_peaks = all(ours[name] == theirs[name] for name in samples)
    choices = StepChoices.of(store)
    tables = (shown_result(store, number, choices).table for number in (first, second))
    rows, differences = compare_tables(*tables, samples=samples, by_peaks=by_peaks)
    return Comparison(
        first=first,
        second=second,
        samples=samples,
        by_peaks=by_peaks,
        rows=rows,
        area_difference_median=_quantile(differences, 0.5),
        area_difference_p90=_quantile(differences, 0.9),
    )


def compare_tables(
    first: FeatureTable, second: FeatureTable, *, samples: tuple[str, ...], by_peaks: bool
) -> tuple[tuple[ComparedRow, ...], Floats]:
    """Every row of either table, and the area difference of each of their cells."""
    ours, theirs = Side.of(first, samples), Side.of(second, samples)
    matched = dict((pair_by_peaks if by_peaks else pair_by_time)(ours, theirs))
    unmatched = sorted(set(range(len(theirs.features))) - set(matched.values()))
    pairs = [(a, matched.get(a)) for a in range(len(ours.features))]
    tolerance = width_of(ours, theirs) / 2
    compared = [
        _compare_rows(_Row.of(ours, a, by_peaks), _Row.of(theirs, b, by_peaks), tolerance)
        for a, b in (*pairs, *((None, b) for b in unmatched))
    ]
    rows = sorted((row for row, _ in compared), key=lambda row: row.rt_seconds)
    return tuple(rows), np.concatenate([[], *(differences for _, differences in compared)])


@dataclass(frozen=True)
class _Row:
    """`peak` is NaN wherever a position in the list says nothing of the other table's peak."""

    feature: Feature | None
    peak: Floats
    rt_seconds: Floats
    area: Floats

    @classmethod
    def of(cls, side: Side, row: int | None, by_peaks: bool) -> _Row:
        if row is None:
            return cls(None, *np.full((3, side.peak.shape[1]), np.nan))
        peak = np.where(by_peaks & (side.peak[row] != NO_PEAK), side.peak[row], np.nan)
        return cls(side.features[row], peak, side.rt_seconds[row], side.area[row])


def _compare_rows(first: _Row, second: _Row, tolerance: float) -> tuple[ComparedRow, Floats]:
    ours, theirs = ~np.isnan(first.rt_seconds), ~np.isnan(second.rt_seconds)
    near = np.abs(first.rt_seconds - second.rt_seconds) <= tolerance
    same = np.where(np.isnan(first.peak + second.peak), near, first.peak == second.peak)
    ratios = np.where(same, np.log(second.area) - np.log(first.area), np.nan)
    ratios = ratios[~np.isnan(ratios)]
    scale = _quantile(ratios, 0.5)
    differences = (
        np.expm1(np.abs(ratios - scale))
        if scale is not None and len(ratios) >= LEAST_AREAS
        else np.empty(0)
    )
    shown = first if first.feature else second
    assert shown.feature is not None
    row = ComparedRow(
        first=first.feature.number if first.feature else None,
        second=second.feature.number if second.feature else None,
        rt_seconds=shown.feature.rt_seconds,
        name=shown.feature.name or (second.feature.name if second.feature else None),
        same_peak=int(same.sum()),
        other_peak=int((ours & theirs & ~same).sum()),
        only_first=int((ours & ~theirs).sum()),
        only_second=int((theirs & ~ours).sum()),
        neither=int((~ours & ~theirs).sum()),
        other_area=int((differences > AREAS_DIFFER).sum()),
        area_ratio=None if scale is None else float(np.exp(scale)),
        area_difference=_quantile(differences, 0.5),
        median_area=_quantile(shown.area[~np.isnan(shown.area)], 0.5),
    )
    return row, differences


def _quantile(values: Floats, share: float) -> float | None:
    return float(np.quantile(values, share)) if len(values) else None
