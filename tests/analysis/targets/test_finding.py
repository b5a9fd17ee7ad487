"""Which peak a target gets, and its area, on runs whose truth is known."""

import numpy as np
import pytest
from pytest import approx
from support.targeted import MASSES, TIMES, bell, peak, scans, target

import peakloom as pl


def test_a_rough_time_finds_the_peak_and_an_empty_sample_is_absent(targeted):
    targeted.add("a", peak(204, 5e4), peak(199, 300))
    targeted.add("b", peak(204, 2e3))
    targeted.add("c")
    (x,) = targeted.measure(target())
    assert x.state == {"a": "detected", "b": "detected", "c": "absent"}
    assert (x.area["a"], x.area["b"]) == (approx(5e4, rel=0.015), approx(2e3, rel=0.06))
    assert x.rt["a"] == approx(204, abs=0.1) and not any(x.flags.values())


def test_noise_and_spikes_are_no_peaks(targeted):
    def spike(times):
        return {60: 5e3 * (times == 200)}

    for n in range(8):
        targeted.add(f"s{n}", *[spike] * (n % 2), background=[200, 0.3][n // 4])
    assert set(targeted.measure(target())[0].state.values()) == {"absent"}


@pytest.mark.parametrize("slope", [-40, 40])
def test_a_sloping_background_is_not_counted(targeted, slope):
    targeted.add("a", peak(200, 3e4), lambda times: {60: 4100 + slope * (times - 200)})
    assert targeted.measure(target())[0].area["a"] == approx(3e4, rel=0.03)


def test_a_rider_is_skimmed_off_its_neighbours_tail(targeted):
    def tailing(times):
        return {60: 1e6 * np.where(times < 190, bell(times, 190), np.exp((190 - times) / 2.5))}

    targeted.add("a", tailing, peak(200, 6e4))
    (x,) = targeted.measure(target(window_seconds=3))
    assert x.area["a"] == approx(6e4, rel=0.06)  # a perpendicular would give twice that


def test_a_shelf_behind_a_peak_is_not_counted(targeted):
    targeted.add("a", peak(200, 4e4), lambda times: {60: 3e3 * (np.abs(times - 206) < 6)})
    (x,) = targeted.measure(target())
    assert x.area["a"] == approx(4e4, rel=0.08) and "overlap" in x.flags["a"]


def test_a_far_peak_that_nothing_confirms_is_a_finding(targeted):
    targeted.add("a", peak(207, 4e4))
    assert targeted.measure(target())[0].flags["a"] == {"shifted"}
    assert "7 s from where it was expected" in targeted.findings[0]


def test_in_an_exact_list_a_peak_a_little_off_may_be_a_stranger(targeted):
    times = {50: 170, 70: 215, 80: 230}
    targeted.add("a", peak(203.5, 4e4), *(peak(t, 5e4, {mz: 1}) for mz, t in times.items()))
    assert not targeted.measure(target())[0].flags["a"]
    found = targeted.measure(target(), *(target(str(mz), t, mz) for mz, t in times.items()))
    assert [x.flags["a"] for x in found] == [{"shifted"}, set(), set(), set()]


def test_a_broad_low_peak_among_narrow_ones_is_whole(targeted):
    for name in "ab":
        targeted.add(name, peak(200, 2e4, width=18))
    assert list(targeted.measure(target())[0].area.values()) == approx([2e4] * 2, rel=0.06)


@pytest.mark.parametrize("error", [-1.6, 0, 1.6])
def test_two_isomers_each_get_their_own_peak(targeted, error):
    targeted.add("both", peak(200, 8e4, width=1.6), peak(202.5, 3e4, width=1.6))
    targeted.add("first", peak(200, 8e4, width=1.6))
    targeted.add("second", peak(202.5, 3e4, width=1.6))
    x, y = targeted.measure(target("x", 200 + error), target("y", 202.5 + error))
    assert (x.state["second"], y.state["first"]) == ("absent", "absent")
    assert [x.area["both"], x.area["first"]] == approx([8e4] * 2, rel=0.04)
    assert [y.area["both"], y.area["second"]] == approx([3e4] * 2, rel=0.08)


def test_isomers_with_no_valley_are_parted_by_a_fit_and_flagged(targeted):
    targeted.add("both", peak(200, 9e4, width=2.8), peak(202.5, 3e4, width=2.8))
    targeted.add("first", peak(200, 9e4, width=2.8))
    x, y = targeted.measure(target("x", 200), target("y", 202.5))
    assert (x.area["both"], y.area["both"]) == approx((9e4, 3e4), rel=0.04)
    assert x.flags["both"] == y.flags["both"] == {"overlap"}
    assert x.area["first"] == approx(9e4, rel=0.02) and y.state["first"] != "detected"


def test_an_unlisted_neighbour_that_other_samples_show_is_cut_off_or_flagged(targeted):
    for name, width in {"clear": 1.5, "shallow": 1.95, "merged": 2.6}.items():
        targeted.add(name, peak(200, 9e5, width=width), peak(202.5, 2.7e5, width=width))
    (x,) = targeted.measure(target())
    assert [x.area["clear"], x.area["shallow"]] == approx([9e5] * 2, rel=0.08)
    assert x.flags["merged"] == {"overlap"}


def test_the_smaller_isomer_alone_is_taken_at_its_exact_time(targeted):
    targeted.add("a", peak(200, 9e4, width=1.5), peak(202.5, 3e4, width=1.5))
    assert targeted.measure(target(seconds=202.5))[0].area["a"] == approx(3e4, rel=0.08)


def test_a_time_midway_between_two_peaks_is_ambiguous(targeted):
    targeted.add("a", peak(197, 5e4), peak(203, 5e4))
    assert targeted.measure(target())[0].flags["a"] == {"ambiguous"}
    assert "fits about as well" in targeted.findings[0]


@pytest.mark.parametrize("percent", [50, None])
def test_qualifiers_choose_the_further_and_smaller_peak(targeted, percent):
    targeted.add("a", peak(199, 9e4), peak(205, 3e4, {60: 1, 70: 0.5}))
    (x,) = targeted.measure(target(qualifiers=((70, percent),)))
    assert x.rt["a"] == approx(205, abs=0.1) and not x.flags["a"]


def test_the_standards_choose_the_peak_that_grows_with_them(targeted):
    targeted.add_standards([1, 2, 5], peak(195, 2e5))
    assert targeted.measure(target(seconds=196))[0].rt["std2"] == approx(200, abs=0.1)


def test_the_studys_drift_is_followed(targeted):
    for name, late in {"a": 0, "b": 4, "c": 35}.items():
        targeted.add(name, peak(200 + late, 4e4), peak(196 + late, 9e4), sheet={"late": late})
    (x,) = targeted.measure(target())
    assert list(x.area.values()) == approx([4e4] * 3, rel=0.03) and not any(x.flags.values())


def test_drift_that_the_aligner_missed_is_learned_from_the_other_targets(targeted):
    times = {50: 170, 60: 200, 70: 215, 80: 230}
    for name, late in {"a": 0, "b": 0, "c": 4}.items():
        peaks = [peak(t + late, 9e4, {mz: 1}) for mz, t in times.items()]
        targeted.add(name, *peaks, peak(204 + late, 3e4))
    found = targeted.measure(target("y", 204), *(target(str(m), t, m) for m, t in times.items()))
    assert list(found[0].area.values()) == approx([3e4] * 3, rel=0.03)


def test_a_list_that_is_early_as_a_whole_is_moved(targeted):
    times = {50: 170, 60: 200, 70: 215, 80: 230}
    targeted.add("a", *(peak(t, 5e4, {mz: 1}) for mz, t in times.items()), peak(193, 5e4))
    found = targeted.measure(*(target(str(mz), t - 7, mz) for mz, t in times.items()))
    assert [x.rt["a"] for x in found] == approx(list(times.values()), abs=0.1)


def test_a_lone_peak_out_of_place_is_taken_with_a_flag_unless_it_is_known_as_another(targeted):
    targeted.add("a", peak(200, 4e4), peak(194, 4e4))
    targeted.add("b", peak(200, 4e4))
    targeted.add("late", peak(205, 4e4))
    targeted.add("other", peak(194, 4e4))
    (x,) = targeted.measure(target())
    assert (x.state["late"], x.flags["late"]) == ("detected", {"shifted"})
    assert (x.state["other"], x.flags["other"]) == ("absent", set())


def test_an_overloaded_peak_is_followed_as_it_moves(targeted):
    def fronting(length):
        def shape(times):
            ramp = np.where((times > 199) & (times < 199 + length), 2e4 * (times - 199), 0)
            return {60: np.convolve(ramp, np.hanning(7) / 3, "same")}

        return shape

    lengths = {"a": 1.5, "b": 2, "c": 3, "d": 9}
    for name, length in lengths.items():
        targeted.add(name, fronting(length))
    (x,) = targeted.measure(target())
    assert x.area["d"] == approx(1e4 * 9**2, rel=0.04) and x.rt["d"] > 206
    assert set(x.state.values()) == {"detected"}


@pytest.mark.parametrize(
    ("wanted", "cause"),
    [
        (target(seconds=900), "outside the run"),
        (target(mz=400), "m/z 400 is"),
        (target(mz=None), "needs a quant_mz"),
        (pl.Target(name="x", quant_mz=60, ri=1200), "no ladder"),
    ],
)
def test_what_was_not_looked_at_is_missing_with_the_reason(targeted, wanted, cause):
    targeted.add("a", peak(200, 4e4))
    (x,) = targeted.measure(wanted)
    assert x.state["a"] == "missing" and cause in x.reason["a"] and cause in targeted.findings[0]


def test_a_gap_in_the_recording_is_never_absent_nor_a_silent_part_of_a_peak(targeted):
    targeted.add("whole", peak(200, 4e4))
    for name, (start, end) in {
        "over": (194, 207),
        "top": (200.4, 206),
        "tail": (201.6, 206),
    }.items():
        targeted.add(name, peak(200, 4e4), times=TIMES[(start > TIMES) | (end < TIMES)])
    (x,) = targeted.measure(target())
    assert (x.state["over"], x.state["top"]) == ("missing", "missing")
    assert x.flags["tail"] == {"cut"}


def test_a_place_under_a_large_neighbour_is_missing(targeted):
    targeted.add("a", peak(200, 4e4, {60: 1, 70: 1}))
    targeted.add("b", peak(200, 4e4, {60: 1, 70: 1}))
    targeted.add("covered", peak(195, 4e7, width=16))
    (x,) = targeted.measure(target(qualifiers=((70, 100),)))
    assert x.state["covered"] == "missing" and "covers its place" in x.reason["covered"]


def test_a_peak_of_another_width_is_flagged(targeted):
    for name, width in {"a": 2, "b": 2, "swollen": 9}.items():
        targeted.add(name, peak(200, 4e4 * width, width=width))
    assert targeted.measure(target())[0].flags == {"a": set(), "b": set(), "swollen": {"shape"}}


def test_a_cut_off_top_is_flagged(targeted):
    targeted.add("a", peak(200, 4e4), ceiling=1e6)
    targeted.add("b", peak(200, 6e6), ceiling=1e6)
    assert targeted.measure(target())[0].flags == {"a": set(), "b": {"saturated"}}


def test_sim_data_serve_the_targets_whose_ion_they_follow(targeted, recorder):
    sim = scans([peak(200, 7e4)], masses=(60, 95))
    wide = tuple(range(40, 120))
    targeted.add("a", peak(200, 4e4, {60: 1, 70: 1}), sim=sim, masses=wide)
    targeted.run("name,rt_seconds,quant_mz\nx,200,60\ny,200,70\n", monitor=recorder)
    x, y = targeted.shown()
    assert (x.signal["a"], y.signal["a"]) == ("sim", "scan")
    assert (x.area["a"], y.area["a"]) == approx((7e4, 4e4), rel=0.02)
    assert "Measured in selected-ion (SIM) data: x." in recorder.warnings


def test_decimals_pick_one_of_two_ions_at_a_nominal_mass(targeted):
    targeted.add("a", peak(200, 4e4, {60.021: 1, 60.081: 3}), masses=(60.021, 60.081, *MASSES[2:]))
    exact, nominal = targeted.measure(target("x", mz=60.0211), target("y", mz=60))
    assert (exact.area["a"], nominal.area["a"]) == approx((4e4, 16e4), rel=0.02)


def test_a_fast_single_signal_needs_no_mass(targeted):
    targeted.add("a", peak(200, 4e4, {0: 1}), masses=(0,), times=np.arange(100, 300, 0.01))
    x, y = targeted.measure(target(mz=None), target("y"))
    assert x.area["a"] == approx(4e4, rel=0.02) and "single signal" in y.reason["a"]


@pytest.mark.parametrize(
    "background",
    [
        lambda times: 3e3 * (times > 204),
        lambda times: 3e3 * (times < 196),
        lambda times: -4e3 * bell(times, 207),
    ],
    ids=["step up", "step down", "dip"],
)
def test_a_step_or_a_dip_beside_a_peak_is_not_its_baseline(targeted, background):
    targeted.add("a", peak(200, 1e4), lambda times: {60: background(times)}, background=5000)
    assert targeted.measure(target())[0].area["a"] == approx(1e4, rel=0.08)


def test_a_peak_on_time_never_loses_to_a_large_neighbour_in_silence(targeted):
    for n, area in enumerate((0, 0, 0, 0, 3e3, 1e4)):
        targeted.add(f"s{n}", peak(200, area), peak(205, 1e6))
    assert "ambiguous" in targeted.measure(target())[0].flags["s5"]
    (x,) = targeted.measure(target(window_seconds=2))
    assert x.area["s5"] == approx(1e4, rel=0.05) and x.state["s0"] == "absent"


def test_a_hump_that_is_taken_for_the_target_is_flagged(targeted):
    for n, area in enumerate((0, 1e3, 3e3)):
        targeted.add(f"s{n}", peak(200, area), peak(203, 1e5, width=25))
    assert all("shape" in flags for flags in targeted.measure(target())[0].flags.values())
