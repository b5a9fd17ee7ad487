from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support.listed_study import COMPOUNDS, COUNT

import peakloom
from peakloom import Flag, PeakloomError
from peakloom_example.compounds import Compound

TYPICAL = np.geomspace(1e4, 1e6, COUNT)[:, None]


def study(listed, areas, compounds=COMPOUNDS, **columns):
    samples = [f"s{n}" for n in range(areas.shape[1])]
    sheet = listed.table(
        "sheet.csv", [["sample", *columns], *zip(samples, *columns.values(), strict=True)]
    )
    return listed.run(listed.usual_peaks(samples, areas, compounds), samples=sheet)


@pytest.mark.parametrize("method", ["internal-standard", "amount", "total", "pqn"])
def test_each_normalisation_removes_dilution_and_leaves_the_raw_areas(listed, method):
    raw = study(listed, TYPICAL * [0.5, 1, 2], amount=[0.5, 1, 2]).table.cells.area
    found = listed.statistics(normalise=method, internal_standard=4)
    assert found.area == pytest.approx(TYPICAL * np.ones(3))
    assert len(found.steps) == 1
    assert listed.statistics().area == pytest.approx(raw)


def test_quotients_are_not_misled_by_one_large_change(listed):
    areas = TYPICAL * np.ones(3)
    areas[-1, 0] *= 20
    study(listed, areas)
    assert listed.statistics(normalise="pqn").area == pytest.approx(areas)
    assert listed.statistics(normalise="total").area[0, 0] < areas[0, 0] / 3


def test_an_injected_drift_and_a_step_between_batches_are_removed(listed):
    rng, order = np.random.default_rng(0), np.arange(44)
    is_qc, batch = order % 22 % 3 == 0, order // 22
    truth = TYPICAL * np.where(is_qc, 1, rng.lognormal(0, 0.3, (COUNT, 44)))
    rates = rng.uniform(-0.04, 0.02, (COUNT, 1))
    drift = np.exp(rates * (order % 22) + 0.1 * np.sin(order / 8)) * np.where(batch, 1.6, 1)
    study(listed, truth * drift, type=np.where(is_qc, "qc", "sample"), batch=batch, order=order)
    assert np.median(listed.statistics().qc_cv) > 0.2
    found = listed.statistics(correct_drift=True)
    ratio = found.area / truth
    assert np.abs(ratio / np.median(ratio, axis=1, keepdims=True) - 1).max() < 0.03


def test_blanks_flag_features_and_can_be_subtracted(listed):
    areas = TYPICAL * [1, 1, 0]
    areas[:2, 2] = areas[:2, 0] * [0.5, 0.1]
    result = study(listed, areas, type=["sample", "sample", "blank"])
    assert [Flag.BLANK in f.flags for f in result.table.features[:3]] == [True, False, False]
    found = listed.statistics(subtract_blanks=True)
    assert found.blank_ratio[:3] == pytest.approx([2, 10, np.inf])
    assert found.area[:3, 0] == pytest.approx(areas[:3, 0] * [0.5, 0.9, 1])
    assert Flag.BLANK in listed.run(settings={"statistics.blank_ratio": 20}).table.features[1].flags


def test_siloxanes_are_flagged_and_silylated_metabolites_are_not(listed):
    spectra = [
        {207: 1, 208: 0.2, 209: 0.13, 191: 0.09, 96: 0.1, 133: 0.06},
        {73: 1, 355: 0.8, 356: 0.3, 357: 0.2, 267: 0.5, 268: 0.13, 269: 0.08},
        {73: 1, 147: 0.6, 205: 0.7, 206: 0.14, 207: 0.09, 117: 0.3, 103: 0.3},
        {207: 1, 208: 0.03, 91: 0.3, 77: 0.1, 130: 0.1},
    ]
    compounds = [Compound("", ions, 1100 + 100 * n) for n, ions in enumerate(spectra)]
    features = study(listed, np.ones((4, 2)), compounds).table.features
    assert [Flag.BLEED in f.flags for f in features] == [True, True, False, False]


def test_groups_are_compared_on_log_areas_with_the_control(listed):
    areas = TYPICAL * np.random.default_rng(0).lognormal(0, 0.1, (COUNT, 8))
    areas[0, 4:] *= 4
    study(listed, areas, group=["wild"] * 4 + ["mutant"] * 4)
    found = listed.statistics(control="wild")
    (contrast,) = found.contrasts
    expected = stats.ttest_ind(*np.split(np.log(areas), 2, axis=1), axis=1, equal_var=False)
    assert (contrast.group, contrast.p) == ("mutant", pytest.approx(expected.pvalue))
    assert contrast.log2_fold_change[0] == pytest.approx(2, abs=0.3)
    assert np.flatnonzero(contrast.q < 0.01).tolist() == [0]
    assert found.cv["wild"] == pytest.approx(stats.variation(areas[:, :4], axis=1, ddof=1))
    assert found.components.scores.shape == (8, 5)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"normalise": "amount"}, "lacks a value for s0, s1"),
        ({"normalise": "internal-standard"}, "No internal standard is chosen"),
        ({"normalise": "internal-standard", "internal_standard": "x"}, "no feature's name"),
        ({"correct_drift": True}, "samples of type qc"),
        ({"subtract_blanks": True}, "type blank"),
        ({"control": "x"}, "no group 'x'"),
    ],
)
def test_a_step_that_the_study_cannot_bear_is_explained_and_not_remembered(listed, settings, cause):
    study(listed, TYPICAL * [1, 2])
    with pytest.raises(PeakloomError, match=cause):
        listed.run(settings={f"statistics.{name}": value for name, value in settings.items()})
    assert listed.statistics().steps == ()


def test_steps_are_remembered_follow_their_standard_and_can_be_taken_back(listed):
    study(listed, TYPICAL * [1, 2])
    listed.run(
        settings={"statistics.normalise": "internal-standard", "statistics.internal_standard": 2}
    )
    more = [replace(COMPOUNDS[9], ri=1010), *COMPOUNDS]
    listed.run(listed.usual_peaks(["t"], compounds=more, name="more.csv"))
    assert listed.statistics().steps == ("Normalised by feature 3, the internal standard.",)
    peakloom.export(
        listed.project, out=listed.folder / "out", settings={"statistics.normalise": "pqn"}
    )
    assert "feature 3" in listed.statistics().steps[0]
    listed.run(settings={"statistics.normalise": "none"})
    assert listed.statistics().steps == ()
