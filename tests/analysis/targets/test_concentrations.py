"""Curves, concentrations and their flags."""

import numpy as np
import pytest
from pytest import approx
from support.targeted import peak, target

import peakloom as pl
from peakloom.analysis.targets.curves import curve_through, read_off
from peakloom.analysis.targets.settings import TargetSettings

LEVELS = np.array([1, 2, 5, 10, 20, 50, 100.0])
SCATTER = np.array([1.02, 0.98, 1.01, 0.99, 1.02, 0.99, 1.03])
BOTH = {60: 1, 70: 0.5}


def curve_of(responses, levels=LEVELS, **settings):
    return curve_through(
        None, list(map(str, levels)), levels, responses, TargetSettings(**settings)
    )


@pytest.mark.parametrize("shape", ["linear", "quadratic"])
@pytest.mark.parametrize(("weighting", "power"), [("none", 0), ("1/x", 1), ("1/x2", 2)])
def test_a_curve_is_the_weighted_least_squares_one(shape, weighting, power):
    responses = (3 + 40 * LEVELS + 0.05 * LEVELS**2) * SCATTER
    curve = curve_of(responses, curve=shape, weighting=weighting)
    degree = 1 + (shape == "quadratic")
    wanted = np.polyfit(LEVELS, responses, degree, w=LEVELS ** (-power / 2))
    assert curve.coefficients[: degree + 1] == approx(wanted[::-1].tolist())
    assert read_off(curve, np.polyval(wanted, LEVELS)) == approx(LEVELS)


def test_r2_and_the_limits_of_a_straight_line():
    responses = 40 * LEVELS * SCATTER
    curve = curve_of(responses, curve="linear", weighting="none")
    (slope, _), (squares,), *_ = np.polyfit(LEVELS, responses, 1, full=True)
    deviation = np.sqrt(squares / (len(LEVELS) - 2))
    assert curve.r2 == approx(np.corrcoef(LEVELS, responses)[0, 1] ** 2)
    assert (curve.lod, curve.loq) == approx((3.3 * deviation / slope, 10 * deviation / slope))
    assert curve_of(responses[:2], LEVELS[:2]).lod is None


@pytest.mark.parametrize(
    ("responses", "chosen"),
    [
        (40 * LEVELS + 0.1 * (-1) ** np.arange(7), ("linear", "none")),
        (40 * LEVELS * SCATTER, ("linear", "1/x")),
        (40 * LEVELS - 0.15 * LEVELS**2, ("quadratic", "none")),
    ],
)
def test_auto_takes_the_simplest_curve_that_serves(responses, chosen):
    curve = curve_of(responses)
    assert (curve.shape, curve.weighting) == chosen and "simplest" in curve.choice


@pytest.mark.parametrize("responses", [1000 - LEVELS, np.ones(7)])
def test_standards_that_do_not_rise_give_no_curve(responses):
    with pytest.raises(ValueError, match="do not rise"):
        curve_of(responses)


def test_dilution_amount_and_the_internal_standard_all_count(targeted):
    def reference(area=5e4):
        return peak(170, area, {80: 1})

    targeted.add_standards([1, 5, 10], reference())
    targeted.add("plain", peak(200, 4e4), reference())
    targeted.add("short", peak(200, 2.8e4), reference(3.5e4))
    targeted.add("weighed", peak(200, 4e4), reference(), sheet={"dilution": 10, "amount": 8})
    targeted.add(
        "check",
        peak(200, 4e4),
        reference(),
        sheet={"type": "check", "concentration": 8, "dilution": 2},
    )
    targeted.add("weak", peak(200, 1.2e4), reference(1.5e4))
    targeted.add("without", peak(200, 4e4))
    x, standard = targeted.measure(target(internal_standard="IS", unit="mM"), target("is", 170, 80))
    wanted = {"plain": 4, "short": 4, "weighed": 5, "check": 8, "weak": 4}
    assert {name: x.concentration[name] for name in wanted} == approx(wanted, rel=0.03)
    assert (x.unit["plain"], x.unit["weighed"]) == ("mM", "mM per amount")
    assert x.accuracy["check"] == approx(1, abs=0.02) and not standard.whole.curves
    assert {n for n, flags in x.flags.items() if flags} == {"weak", "without"}
    assert x.flags["weak"] == {"weak-internal-standard"} and np.isnan(x.concentration["without"])


def test_nothing_is_extrapolated_silently(targeted):
    targeted.add_standards(
        [10, 20, 30, 40, 50],
        response=lambda x: -5e4 + 2e4 * x - 150 * x**2 + 2e3 * (x % 20 - 5) / 5,
    )
    for name, area in {"high": 6e5, "beyond": 9e5, "low": 8e4, "trace": 2e3}.items():
        targeted.add(name, peak(200, area))
    (x,) = targeted.measure(target(), curve="quadratic")
    assert x.flags["high"] == x.flags["beyond"] == {"above-range"} and x.concentration["high"] > 50
    assert "below-range" in x.flags["low"] and x.concentration["low"] == approx(6.9, abs=0.3)
    assert {"below-lod", "below-loq"} <= x.flags["trace"]
    assert all(np.isnan(x.concentration[n]) and x.reason[n] for n in ("beyond", "trace"))


def test_each_batch_has_its_curve_and_one_without_borrows_the_nearest(targeted):
    targeted.add_standards([1, 5, 10], batch="A")
    targeted.add_standards([1, 5, 10], batch="B", response=lambda level: 2e4 * level)
    for batch in "ABC":
        targeted.add(batch, peak(200, 6e4), sheet={"batch": batch})
    for order, name in enumerate(
        ["stdA1", "stdA5", "stdA10", "A", "stdB1", "stdB5", "stdB10", "B", "C"]
    ):
        targeted.rows[name]["order"] = order + 1
    (x,) = targeted.measure(target())
    assert [x.concentration[batch] for batch in "ABC"] == approx([6, 3, 3], rel=0.02)
    assert [x.flags[batch] for batch in "ABC"] == [set(), set(), {"other-batch"}]


def test_a_column_for_one_target_overrides_the_common_one(targeted):
    targeted.add_standards([1, 5, 10])
    for level in (1, 5, 10):
        targeted.rows[f"std{level}"]["concentration:Y"] = 100 * level
    targeted.add("a", peak(200, 4e4, BOTH))
    x, y = targeted.measure(target(), target("y", mz=70))
    assert (x.concentration["a"], y.concentration["a"]) == approx((4, 400), rel=0.03)


def test_qualifiers_go_by_the_list_or_else_by_the_standards(targeted):
    targeted.add_standards([2, 5, 10])
    targeted.add("odd", peak(200, 4e4, {60: 1, 70: 0.9}))
    (x,) = targeted.measure(target(qualifiers=((70, None),)))
    assert {name for name, flags in x.flags.items() if "qualifier" in flags} == {"odd"}
    (x,) = targeted.measure(target(qualifiers=((70, 90),)))
    assert {name for name, flags in x.flags.items() if "qualifier" not in flags} == {"odd"}
    assert not any(
        "qualifier" in f for f in targeted.measure(qualifier_tolerance=60)[0].flags.values()
    )


def test_a_neighbour_on_the_qualifier_alone_raises_no_flag(targeted):
    targeted.add("a", peak(200, 4e5, BOTH), peak(203.5, 4e5, {70: 1}, width=1.5))
    assert not targeted.measure(target(qualifiers=((70, 50),)))[0].flags["a"]


def test_a_dirty_blank_flags_the_values_that_it_could_explain(targeted):
    targeted.add("blank", peak(200, 5e3), sheet={"type": "blank"})
    targeted.add("low", peak(200, 1e4))
    targeted.add("high", peak(200, 1e5))
    (x,) = targeted.measure(target())
    assert x.flags == {"blank": {"dirty-blank"}, "low": {"dirty-blank"}, "high": set()}


def test_a_failed_check_marks_its_curves_values(targeted):
    targeted.add_standards([1, 5, 10])
    targeted.add("check", peak(200, 7e4), sheet={"type": "check", "concentration": 5})
    targeted.add("a", peak(200, 4e4))
    (x,) = targeted.measure(target())
    assert (x.flags["check"], x.flags["a"]) == ({"inaccurate", "failed-check"}, {"failed-check"})
    assert targeted.findings == ["x: Far from the stated concentration: check."]


def test_a_standard_of_zero_counts_as_a_blank(targeted):
    targeted.add_standards([0, 1, 10, 100], peak(200, 5e3))
    (x,) = targeted.measure(target())
    assert [name for name in x.flags if "dirty-blank" in x.flags[name]] == ["std0", "std1"]


def test_a_saturated_standard_marks_its_curves_values_until_it_is_excluded(targeted):
    for level in (1, 5, 20, 50, 150):
        row = {"type": "standard", "concentration": level}
        targeted.add(f"std{level}", peak(200, 1e4 * level), ceiling=4e5, sheet=row)
    targeted.add("a", peak(200, 4e5))
    assert targeted.measure(target())[0].flags["a"] == {"poor-curve"}
    assert "saturated standards: std150" in targeted.findings[0]
    pl.exclude_standard(targeted.project, "x", "std150")
    (x,) = targeted.shown()
    assert x.concentration["a"] == approx(40, rel=0.01) and not x.flags["a"]


def test_an_internal_standard_is_weak_against_its_own_batch(targeted):
    for batch, gain in (("A", 1), ("B", 0.3)):
        targeted.add_standards([1, 10], peak(160, 1e5 * gain, {80: 1}), batch=batch)
        for name, share in (("usual", 1), ("weak", 0.4)):
            peaks = peak(200, 4e4 * share), peak(160, 1e5 * gain * share, {80: 1})
            targeted.add(f"{name}{batch}", *peaks, sheet={"batch": batch})
    x, _ = targeted.measure(target(internal_standard="i"), target("i", 160, 80))
    weak = {name for name, flags in x.flags.items() if "weak-internal-standard" in flags}
    assert weak == {"weakA", "weakB"}
