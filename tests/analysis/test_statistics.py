from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support.listed_study import COMPOUNDS, COUNT

import peakloom
from peakloom import Flag, PeakloomError
from peakloom.analysis.hiding import without_hidden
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


def test_blanks_and_standards_set_no_scale_and_are_in_no_component(listed):
    areas = TYPICAL * [0.5, 1, 2, 3e-4, 3e-4, 3e-4, 3e-4, 8, 8]
    areas[4:, 7:] = 0
    areas[0, :3] *= [1.2, 1, 0.7]
    areas[1, :3] *= [0.7, 1, 1.1]
    study(listed, areas, type=[*["sample"] * 3, *["blank"] * 4, "standard", "check"])
    found = listed.statistics(normalise="internal-standard", internal_standard=4)
    assert found.area[3, [0, 1, 2, 7, 8]] == pytest.approx(TYPICAL[3, 0])
    assert found.area[:, 3:7] == pytest.approx(areas[:, 3:7])  # a trace of it is no spike
    assert "s3, s4, s5, s6 had little or none" in found.steps[0]
    assert found.components.samples == ("s0", "s1", "s2")
    for method in ("total", "pqn"):
        area = listed.statistics(normalise=method).area
        assert area[:, 1] == pytest.approx(areas[:, 1])
        assert np.nan_to_num(area[:, 3:]) == pytest.approx(areas[:, 3:])


def test_standards_need_no_amount_and_a_faint_internal_standard_is_named(listed):
    study(listed, TYPICAL * [1, 1, 0.01, 1], type=[*["sample"] * 3, "check"], amount=[2, 2, 2, ""])
    assert listed.statistics(normalise="amount").area == pytest.approx(
        TYPICAL * [0.5, 0.5, 0.005, 1]
    )
    (step,) = listed.statistics(normalise="internal-standard", internal_standard=1).steps
    assert step.endswith("under 5% of its median in s2.")


def test_three_groups_get_an_analysis_of_variance_that_hidden_rows_leave(listed):
    areas = TYPICAL * np.random.default_rng(0).lognormal(0, 0.1, (COUNT, 10))
    areas[0, 6:9] *= 4
    areas[2:, 9] = 0  # the blank has the first two
    areas[0, 9] /= 10
    areas[2, [1, 2, 4, 5, 6, 7, 8]] = 0
    study(listed, areas, group=[*"aaabbbccc", ""], type=[*["sample"] * 9, "blank"])
    found = listed.statistics(hide="blank,rare")
    assert np.flatnonzero(found.hidden).tolist() == [1, 2]
    shown = np.log(areas[~found.hidden, :9])
    expected = stats.f_oneway(*np.split(shown, 3, axis=1), axis=1).pvalue
    assert found.anova_p[~found.hidden] == pytest.approx(expected)
    assert found.anova_q[~found.hidden] == pytest.approx(stats.false_discovery_control(expected))
    assert np.isnan(found.contrasts[0].p[1])
    assert found.components.loadings[1] == pytest.approx(0)
    assert listed.statistics(hide="blank", hide_everywhere=False).hidden is None
    assert listed.statistics(hide="blank", internal_standard=2).hidden is None
    assert listed.statistics(hide="rare", rare_share=0.3).hidden is None

    result = replace(listed.result(), statistics=found)
    shorter, note = without_hidden(result)
    assert [f.number for f in shorter.table.features] == [1, *range(4, COUNT + 1)]
    assert shorter.table.cells.area[:, :9] == pytest.approx(np.exp(shown))
    assert shorter.statistics.anova_p == pytest.approx(expected)
    assert shorter.alignment.members.tolist() == shorter.table.cells.peak.tolist()
    assert "2 of 16 features" in note
