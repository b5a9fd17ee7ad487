"""Areas on backgrounds that are steep, crowded or unseen: each is right, or is flagged."""

import numpy as np
import pytest
from pytest import approx
from support.targeted import TIMES, peak, target

import peakloom as pl


def decay(height, seconds, mz=60):
    """It is `height` high at 200 s, and fills the excerpt."""
    return lambda times: {mz: height * np.exp((200 - times) / seconds)}


@pytest.mark.parametrize("area", [4e4, 4e5], ids=["no top", "a top"])
def test_a_peak_on_a_steep_tail_is_measured_over_a_curve(targeted, area):
    targeted.add("a", decay(3e5, 12), peak(200, area))
    (x,) = targeted.measure(target())
    assert x.area["a"] == approx(area, rel=0.07)
    with pl.Project(targeted.project) as project:
        levels = project.result().targets[0].traces[0].baseline[0]
    assert levels[len(levels) // 2] < levels[[0, -1]].mean()


def test_a_steep_tail_alone_is_no_peak(targeted):
    targeted.add("a", decay(3e5, 12), peak(200, 4e5))
    targeted.add("blank", decay(3e5, 12))
    targeted.add("flat")
    (x,) = targeted.measure(target())
    assert (x.state["blank"], x.state["flat"]) == ("missing", "absent")
    assert "steep background" in x.reason["blank"]


def test_unchanged_bounds_keep_a_curved_baseline_and_its_area(targeted):
    targeted.add("a", decay(3e5, 12), peak(200, 2e5))
    (before,) = targeted.measure(target())
    cells = before.whole.cells
    pl.integrate_target(targeted.project, "x", "a", (cells.start_seconds[0], cells.end_seconds[0]))
    (after,) = targeted.measure(target(window_seconds=9))
    assert after.state["a"] == "manual" and after.area["a"] == approx(before.area["a"], rel=1e-6)


def test_a_small_peak_at_the_foot_of_a_large_one_takes_nothing_from_it(targeted):
    targeted.add("a", peak(195.5, 1e5), peak(200, 2e6), peak(205, 3e5))
    assert targeted.measure(target())[0].area["a"] == approx(2e6, rel=0.02)


def test_a_crowd_that_hides_the_baseline_is_flagged(targeted):
    crowd = [peak(t, 4e6, {0: 1}) for t in np.arange(160, 245, 3.6)]
    targeted.add("a", *crowd, masses=(0,), times=np.arange(50, 350, 0.1), background=2e3)
    (x,) = targeted.measure(target(seconds=199.6, mz=None))
    assert x.flags["a"] == {"unsure-baseline"}


def test_crowded_peaks_of_a_single_signal_are_not_taken_for_its_noise(targeted):
    crowd = [peak(t, 4e6, {0: 1}) for t in np.arange(160, 245, 7) if t != 202]
    times = np.arange(0, 400, 0.1)
    targeted.add("a", *crowd, peak(202, 1e5, {0: 1}), masses=(0,), times=times, background=2e3)
    (x,) = targeted.measure(target(seconds=202, mz=None, window_seconds=2))
    assert x.area["a"] == approx(1e5, rel=0.03)


def test_a_trace_over_a_background_below_the_threshold_is_flagged(targeted):
    for name, area in {"trace": 1e3, "large": 1e5}.items():
        targeted.add(name, peak(200, area), background=100, threshold=150)
    (x,) = targeted.measure(target())
    assert x.area["trace"] > 1.2e3 and x.flags["trace"] == {"unsure-baseline"}
    assert x.area["large"] == approx(1e5, rel=0.02) and not x.flags["large"]


def test_a_trace_whose_tail_is_lost_in_the_noise_is_flagged(targeted):
    def tailing(height):
        shape = np.convolve(peak(198, 1)(TIMES)[60], np.exp(-np.arange(120) / 16))[: len(TIMES)]
        return lambda times: {60: height * shape / shape.max()}

    targeted.add("trace", tailing(150))
    targeted.add("large", tailing(3e4))
    assert targeted.measure(target())[0].flags == {"trace": {"unsure-baseline"}, "large": set()}
