from dataclasses import replace

import numpy as np
import pytest
from support.known_study import Known

import peakloom as pl
from peakloom.analysis.likeness import correlations
from peakloom.workflow.curation import doubts
from peakloom.workflow.curation.expectation import _of_the_others
from peakloom.workflow.edits.cell import Cell
from peakloom.workflow.edits.draft import Draft

SPECTRUM = pl.Spectrum([73.0, 147.0, 205.0], [900.0, 400.0, 100.0])


def result_of(features, areas):
    """Of peak lists, with no raw signal."""
    area = np.array(areas, float)
    samples = [pl.Sample(name=f"s{n}") for n in range(area.shape[1])]
    names, ones = tuple(sample.name for sample in samples), np.ones(area.shape)
    times = dict.fromkeys(("rt_seconds", "start_seconds", "end_seconds"), ones)
    state = np.where(np.isnan(area), pl.State.MISSING, pl.State.DETECTED)
    cells = pl.Cells(state=state, peak=ones, area=area, height=area / 2, **times)
    return pl.Result(
        study=pl.Study(samples=samples, peak_lists=[pl.PeakList(())] * len(samples)),
        alignment=pl.Alignment(samples=names, members=ones[:0]),
        table=pl.FeatureTable(samples=names, features=features, cells=cells),
    )


def test_the_raw_trace_tells_wrong_cells_from_unusual_ones(study, monkeypatch):
    known, usual = Known(study, monkeypatch), np.array([1000, 1030, 980, 1010, 990, 1000])
    known.compounds = [
        (15, {73: 1}, usual),
        (35, {91: 1}, usual),
        (55, {50: 1}, usual),
        (63, {147: 1, 50: 0.4}, usual),
        (85, {73: 1}, usual * [1, 1, 1, 1, 3, 1]),  # which that sample really has
        (105, {91: 1}, usual * [1, 1, 1, 1, 1, 1e-4]),
    ]
    known.process("abcdef")
    with pl.Project(known.path) as project:
        result = project.result()
        draft = Draft(replace(result, alignment=replace(result.alignment, warps=())))
        draft.put(5, 5, Cell(state=pl.State.ABSENT))  # and rightly so
        (unusual,) = [
            doubt for doubt in doubts.find_doubts(draft.finish()) if doubt.row is not None
        ]
        assert unusual.chance < 0.15 and unusual.reason.endswith("the raw trace bears it out")
        draft.put(0, 1, Cell(state=pl.State.ABSENT))
        draft.put(1, 2, draft.cell(1, 2).between(27, 35.5))
        draft.put(2, 3, draft.cell(3, 3).scaled(0.4))
        found = {(d.row, d.column): d for d in doubts.find_doubts(draft.finish()) if d.chance > 0.5}
        assert found.keys() == {(0, 1), (1, 2), (2, 3)}
        assert found[0, 1].reason.startswith("The raw trace holds 5,16")
        assert "it ends early: 6% of the usual tail" in found[1, 2].reason
        assert "its apex is +8.0 s" in found[2, 3].reason
        draft.put(0, 1, Cell(state=pl.State.ABSENT, quality={"accepted": 1}))
        draft.put(1, 2, replace(draft.cell(1, 2), state=pl.State.MANUAL))
        hidden = np.arange(6) == 2
        assert {d.row for d in doubts.find_doubts(draft.finish(), hidden)} - {None} == {4}


def test_checks_lead_and_bleed_follows_what_matters():
    flags = [(pl.Flag.BLEED,), (), (pl.Flag.BLEED,), (pl.Flag.BLANK,), ()]
    features = [pl.Feature(rt_seconds=20 * n, flags=f) for n, f in enumerate(flags)]
    steady = [100, 102, 98, 101, 99, 100]
    areas = [[900, *steady[1:]], [*steady[1:], np.nan], steady, steady, steady]
    checks = [pl.Finding(sample=n, check="gap", message=f"No scans in {n}.") for n in ("s1", "s2")]
    found = doubts.find_doubts(replace(result_of(features, areas), checks=tuple(checks)))
    assert [(doubt.row, doubt.column) for doubt in found] == [(None, 1), (1, 5), (0, 0)]
    assert found[0].reason.endswith("No scans in s1. The Checks tab has 1 more of this kind.")
    assert found[1].reason.startswith("Its replicates suggest 10")


def test_the_smaller_of_twin_rows_is_doubted_until_it_is_accepted():
    features = [
        pl.Feature(number=n, rt_seconds=seconds, spectrum=SPECTRUM, quality={"accepted": n == 4})
        for n, seconds in enumerate((10, 11, 50, 51, 70), 1)
    ]
    found = doubts.find_doubts(result_of(features, [[5], [9], [9], [5], [5]]))
    assert [(doubt.row, doubt.reason) for doubt in found] == [
        (0, "It may be part of feature 2: 1.0 s apart, cosine 1.00")
    ]


def test_each_cells_expectation_is_the_median_of_the_others_in_its_group():
    values = np.random.default_rng(0).normal(size=(30, 7))
    values[values > 1.2] = np.nan
    found = _of_the_others(values, [[0, 1, 2, 3, 4]])
    for column in range(5):
        others = np.delete(values[:, :5], column, axis=1)
        assert found[:, column] == pytest.approx(np.nanmedian(others, axis=1))
    assert np.isnan(found[:, 5:]).all()


def test_the_coefficients_are_the_textbook_ones():
    from scipy import stats

    first, second = np.array([0, 0, 900, 400, 100]), np.array([7, 7, 30, 80, 0])
    found = correlations(SPECTRUM, pl.Spectrum([41.0, 55.0, 73.1, 147.0], second[:4]))
    assert found["Pearson"] == pytest.approx(stats.pearsonr(first, second)[0])
    assert found["Spearman"] == pytest.approx(stats.spearmanr(first, second)[0])
    assert found["Cosine"] == pytest.approx(np.sqrt(first * second / (1400 * 124)).sum())
