from dataclasses import replace

import numpy as np
import pytest

from peakloom import Cells, Feature, FeatureTable, Flag, State
from peakloom.analysis.checks.facts import RunFacts, Unexplained
from peakloom.analysis.checks.rows import row_findings, with_row_flags

RUN = RunFacts(scans=100, timed_scans=100)


def table_of(qualities, state=State.DETECTED, **cell_quality):
    """One sample, with a peak 100 high every 10 s."""
    times, ones = 10.0 * np.arange(1, len(qualities) + 1)[:, None], np.ones((len(qualities), 1))
    features = [
        Feature(rt_seconds=10.0 * n, number=n, quant_mz=73, quality=quality)
        for n, quality in enumerate(qualities, start=1)
    ]
    cells = Cells(
        **{"state": state * ones, "peak": 0 * ones, "area": ones, "height": 100 * ones},
        **{"rt_seconds": times, "start_seconds": times - 2, "end_seconds": times + 2},
        quality={name: np.reshape(values, (-1, 1)) for name, values in cell_quality.items()},
    )
    return FeatureTable(samples=("a",), features=features, cells=cells)


@pytest.mark.parametrize(
    ("quality", "check"), [("summed_cluster", "labelled"), ("varying_spectrum", "varying-spectrum")]
)
def test_varying_rows_are_flagged_and_many_are_one_finding(quality, check):
    table = table_of([{quality: 1}, {}, {quality: 1}])
    flagged = (Flag.VARYING_SPECTRUM,)
    assert [f.flags for f in with_row_flags(table, {}).features] == [flagged, (), flagged]
    (finding,) = row_findings(table, {})
    assert (finding.sample, finding.check) == (None, check) and "features 1, 3" in finding.message
    assert not list(row_findings(table_of([{quality: 1}, *[{}] * 40]), {}))


def test_a_row_measured_on_an_ion_below_the_ceiling_is_only_flagged():
    table = table_of([{}, {}], saturated=[1, 0])
    runs = {"a": replace(RUN, ceiling_counts=500, cut_seconds=((9, 11),))}
    assert [f.flags for f in with_row_flags(table, runs).features] == [(Flag.SATURATED,), ()]
    assert not list(row_findings(table, runs))


def test_unsure_baselines_are_named_until_they_are_drawn_by_hand():
    doubts = [0.3, 0.02, np.nan, 0.2]
    table, flagged = table_of([{}] * 4, baseline_doubt=doubts), (Flag.UNSURE_BASELINE,)
    assert [f.flags for f in with_row_flags(table, {}).features] == [flagged, (), (), flagged]
    (finding,) = row_findings(table, {})
    assert finding.check == "unsure-baseline" and "features 1, 4," in finding.message
    assert not list(row_findings(table_of([{}] * 4, State.MANUAL, baseline_doubt=doubts), {}))


def test_a_peak_that_was_integrated_by_hand_is_explained():
    runs = {"a": replace(RUN, unexplained=(Unexplained(10.5, 57),))}
    assert [f.check for f in row_findings(table_of([{}]), runs)] == ["unexplained-peak"]
    assert not list(row_findings(table_of([{}], State.MANUAL), runs))
