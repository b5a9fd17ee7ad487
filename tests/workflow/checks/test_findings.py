"""Each kind of fault, from raw files to the one finding that it deserves."""

import numpy as np
import pytest
from support.checked_study import TIMES, scans_of

import peakloom as pl


def without(scans, start, end):
    return [scan for scan in scans if not start < scan[0] < end]


def accurate(seed, error_ppm=0.0):
    rng = np.random.default_rng(seed)
    return [
        (time, mz.round() * (1.0004 + 1e-6 * (error_ppm + rng.normal(0, 2, len(mz)))), counts)
        for time, mz, counts in scans_of(seed, threshold=150)
    ]


def interleaved(scans):
    ions = np.array([73.0, 147.0, 207.0])
    return [s for scan in scans for s in (scan, (scan[0] + 0.12, ions, np.full(3, 500.0)))]


def selected(seed, later_ions):
    """Two groups of selected ions, with a peak in each."""
    rng, scans = np.random.default_rng(seed), []
    for time in np.arange(100, 160, 0.25):
        ions, apex = ([100, 105, 111], 115) if time < 130 else (later_ions, 145)
        signal = 500 + 1e5 * np.exp(-0.5 * (time - apex) ** 2) * np.array([1, 0.5, 0.2])
        scans.append((time, np.array(ions, float), rng.poisson(signal).astype(float)))
    return scans


@pytest.mark.parametrize("options", [{}, {"processor": "fragmentalign", "quantifier": "qpmass"}])
def test_a_clean_study_has_none(checked, options):
    assert checked.write(c=scans_of(3, amount=0.3, shift=2)).check(**options) == {}
    assert checked.result().table.features


FAULTS = {
    "time-span": (lambda: without(scans_of(3), 182, 999), "100.0 to 182.0 s"),
    "mass-range": (lambda: scans_of(3, low_mz=55), "from m/z 55, against from m/z 40 in 2"),
    "scan-rate": (lambda: scans_of(3, scan_seconds=0.5), "every 0.5 s, against a scan every 0.25"),
    "mass-calibration": (lambda: [(t, mz + 0.35, y) for t, mz, y in scans_of(3)], "too high"),
    "mass-accuracy": (lambda: accurate(3), "accurate masses, against unit masses"),
    "gap": (lambda: without(scans_of(3), 153, 167), "167.0 s (2.55 to 2.78 min), which leaves 1 "),
    "rounded-times": (lambda: [(round(t / 0.6) * 0.6, *s) for t, *s in scans_of(3)], "to 0.6 s"),
    "interleaved": (lambda: interleaved(scans_of(3)), "Selected-ion scans alternate"),
    "zigzag": (
        lambda: [(t, mz, y * (1 + 0.3 * (n % 2))) for n, (t, mz, y) in enumerate(scans_of(3))],
        "up and down",
    ),
    "few-scans": (lambda: scans_of(3)[:3], "only 3 scans"),
    "no-times": (lambda: [(0.0, *s) for _, *s in scans_of(3)], "have only 1 distinct time"),
    "low-signal": (lambda: scans_of(3, amount=0.02), "sum to 2% of a full sample's"),
    "few-shared": (lambda: scans_of(3, mixture=1, shift=7), "the study's 2 typical samples"),
    "peak-width": (lambda: scans_of(3, sigma=1.6), "against 1.0 times the median"),
    "duplicate": (lambda: scans_of(1), "the same as that of a"),
}


@pytest.mark.parametrize("check", FAULTS)
def test_a_faulty_run_is_named_with_its_cause(checked, check):
    make, words = FAULTS[check]
    found = checked.write(c=make()).check()
    assert list(found) == [("c", check)]
    assert words in found["c", check]


def test_two_against_two_blames_neither(checked):
    found = checked.write(c=scans_of(3, low_mz=55), d=scans_of(4, low_mz=55)).check()
    assert list(found) == [(None, "mass-range")]
    assert "from m/z 40 in a, b; from m/z 55 in c, d" in found[None, "mass-range"]


def test_neither_a_stray_reading_nor_a_sparse_blank_is_another_range(checked):
    stray, blank = scans_of(3), scans_of(4, amount=0, threshold=150)
    time, mz, counts = stray[50]
    stray[50] = time, np.append(mz, 400), np.append(counts, 900)
    sheet = checked.sheet("sample,type\nd,blank\n")
    assert checked.write(c=stray, d=blank).check(samples=sheet) == {}


def test_accurate_masses_are_held_against_the_study(checked):
    found = checked.write(a=accurate(1), b=accurate(2, 3), c=accurate(3, 33)).check()
    assert list(found) == [("c", "mass-calibration")]
    assert "+30 ppm" in found["c", "mass-calibration"]


def test_other_selected_ions(checked):
    usual, other = [120, 125, 131], [120, 125, 140]
    found = checked.write(a=selected(1, usual), b=selected(2, usual), c=selected(3, other)).check()
    assert list(found) == [("c", "ion-groups")]
    assert "m/z 120, 125, 140 from 130 s" in found["c", "ion-groups"]


def test_a_gap_in_every_run_is_one_finding_and_one_lost_scan_is_none(checked):
    runs = {name: without(scans_of(n), 150 + n / 4, 155) for n, name in enumerate("abc")}
    runs["c"] = without(runs["c"], 122.1, 122.4)
    assert list(checked.write(**runs).check()) == [(None, "gap")]


def test_too_slow_a_method_is_one_finding(checked):
    runs = {name: scans_of(n, scan_seconds=0.9) for n, name in enumerate("abc")}
    found = checked.write(**runs).check()
    assert list(found) == [(None, "few-points")]
    assert "about 4." in found[None, "few-points"]


def test_an_extreme_shift(checked):
    late = {"last_seconds": 250}
    runs = {"a": scans_of(1, **late), "b": scans_of(2, **late), "c": scans_of(3, shift=22, **late)}
    found = checked.write(**runs).check()
    assert list(found) == [("c", "retention")]
    assert "+22 s" in found["c", "retention"]


def test_a_study_without_compounds_says_so(checked):
    found = checked.write(a=scans_of(1, amount=0), b=scans_of(2, amount=0)).check()
    assert list(found) == [(None, "no-features")]


def test_the_sheet_tells_blanks_and_groups_from_faults(checked):
    checked.write(c=scans_of(3), d=scans_of(4, amount=0), e=scans_of(5, mixture=1, shift=7))
    assert list(checked.check()) == [("d", "low-signal"), ("e", "few-shared")]
    sheet = "sample,type,group\na,sample,x\nb,sample,x\nc,{},x\nd,blank,\ne,sample,y\n"
    assert checked.check(samples=checked.sheet(sheet.format("sample"))) == {}
    sheet = sheet.format("blank")
    assert list(checked.check(samples=checked.sheet(sheet))) == [("c", "full-blank")]
    sheet = "sample,type\nd,standard\ne,standard\n"
    assert list(checked.check(samples=checked.sheet(sheet + "c,sample\n"))) == [("d", "low-signal")]


def one_ion(seed, height, ceiling=1e6):
    rng, times = np.random.default_rng(seed), np.arange(100, 160, 0.25)
    signal = 500 + height * np.exp(-0.5 * (times - 115) ** 2)
    signal += 2e5 * np.exp(-0.5 * (times - 145) ** 2)
    counts = np.minimum(rng.poisson(signal), ceiling)
    return [
        (t, np.array([100.0]), np.array([y], float)) for t, y in zip(times, counts, strict=True)
    ]


@pytest.mark.parametrize("quantifier", ["auto", "none"])
def test_a_cut_quantifier_ion_is_a_finding_and_flags_its_row_alone(checked, quantifier):
    checked.write(a=one_ion(1, 5e5), b=one_ion(2, 6e5), c=one_ion(3, 3e6))
    found = checked.check(quantifier=quantifier)
    assert list(found) == [("c", "saturated")] and "feature 1," in found["c", "saturated"]
    assert [f.flags for f in checked.result().table.features] == [(pl.Flag.SATURATED,), ()]


def test_a_large_peak_without_a_row_is_given_with_its_time(checked):
    found = checked.write(c=scans_of(3)).check(settings={"auto.min_signal_to_noise": 1e9})
    for name in "abc":
        assert f"all of {len(TIMES)} large peaks" in found[name, "unexplained-peak"]
    assert any(f"{time} s" in found["a", "unexplained-peak"] for time in TIMES)
    assert ("a", "partial-list") not in found  # no list was imported


def test_what_the_settings_leave_out_raises_nothing(checked):
    air = [
        (t, np.append(28, mz), np.append(1e3 + 1e6 * np.exp(-0.5 * (t - 152) ** 2), y))
        for t, mz, y in without(scans_of(3, last_seconds=260), 104, 120)
    ]
    settings = {"auto.start_seconds": 122, "auto.end_seconds": 198, "auto.ignored_mz": [28]}
    assert checked.write(c=air).check(settings=settings) == {}
    assert {("c", "gap"), ("c", "time-span")} <= checked.check().keys()


def test_a_list_in_place_of_peak_finding_is_announced_and_judged(checked, recorder):
    checked.write()
    for name, times in (("a", TIMES[:2]), ("b", TIMES[1:])):
        rows = "".join(f"{time},1000\n" for time in times)
        (checked.runs / f"{name}.csv").write_text("rt_seconds,area\n" + rows)
    found = checked.check(monitor=recorder)
    assert "2 of the 7 large peaks" in found["a", "partial-list"]
    assert ("b", "partial-list") not in found
    assert any(
        "peaks of a, b come from" in w and "--processor auto" in w for w in recorder.warnings
    )
    assert checked.check(processor="auto") == {}
