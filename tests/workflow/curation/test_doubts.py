import numpy as np
import pytest

import peakloom as pl
from peakloom.analysis.likeness import correlations
from peakloom.workflow.curation import doubts

SPECTRUM = pl.Spectrum([73.0, 147.0, 205.0], [900.0, 400.0, 100.0])


def result_of(features, state, **quality):
    state = np.array(state)
    samples = [pl.Sample(name=f"s{n}") for n in range(state.shape[1])]
    names, ones = tuple(sample.name for sample in samples), np.ones(state.shape)
    measures = dict.fromkeys(("rt_seconds", "area", "height", "start_seconds"), ones)
    cells = pl.Cells(state=state, peak=ones, end_seconds=11 * ones, quality=quality, **measures)
    return pl.Result(
        study=pl.Study(samples=samples, peak_lists=[pl.PeakList(())] * len(samples)),
        alignment=pl.Alignment(samples=names, members=ones[:0]),
        table=pl.FeatureTable(samples=names, features=features, cells=cells),
    )


def test_cells_are_ranked_with_their_reasons_and_settled_ones_left_out(monkeypatch):
    result = result_of(
        [pl.Feature(rt_seconds=9)],
        [[2, 2, 2, 2, 3, 4, 2]],
        fit=[[1, 0.8, 1, 1, np.nan, 0.1, 0.1]],
        purity=[[1, 1, 1, 0.25, 1, 1, 1]],
        saturated=[[0, 0, 0, 1, 0, 0, 0]],
        signal_to_noise=[[99, 99, 99, 99, 5, 99, 99]],
        retention_residual_seconds=[[0.1, 0, -5, 0, 0, 0, 0]],
        accepted=[[np.nan] * 6 + [1]],
    )
    found, _ = doubts.find_doubts(result)
    assert [(d.column, round(d.weight, 2)) for d in found] == [
        (2, 0.9),
        (3, 0.72),
        (1, 0.25),
        (4, 0.2),
    ]
    assert found[0].reason == "Its apex is -5.0 s from its time"
    assert found[1].reason.startswith("It saturates the detector; neighbours overlap it: 25%")
    monkeypatch.setattr(doubts, "MOST_LISTED", 2)
    assert doubts.find_doubts(result) == (found[:2], 4)


def test_rows_are_doubted_for_flags_and_twins():
    features = [
        pl.Feature(number=1, rt_seconds=10, spectrum=SPECTRUM),
        pl.Feature(number=2, rt_seconds=11, spectrum=SPECTRUM),
        pl.Feature(number=3, rt_seconds=50, spectrum=SPECTRUM, flags=(pl.Flag.BLANK,)),
        pl.Feature(number=4, rt_seconds=70, flags=(pl.Flag.BLEED,), quality={"accepted": 1}),
    ]
    assert [(d.row, d.reason) for d in doubts.find_doubts(result_of(features, [[2]] * 4))[0]] == [
        (1, "It may be the same compound as feature 1"),
        (2, "It is not clearly above the blanks"),
    ]


def test_the_coefficients_are_the_textbook_ones():
    from scipy import stats

    first, second = np.array([0, 0, 900, 400, 100]), np.array([7, 7, 30, 80, 0])
    found = correlations(SPECTRUM, pl.Spectrum([41.0, 55.0, 73.1, 147.0], second[:4]))
    assert found["Pearson"] == pytest.approx(stats.pearsonr(first, second)[0])
    assert found["Spearman"] == pytest.approx(stats.spearmanr(first, second)[0])
    assert found["Cosine"] == pytest.approx(np.sqrt(first * second / (1400 * 124)).sum())
