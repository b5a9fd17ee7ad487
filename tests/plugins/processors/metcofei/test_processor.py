import dataclasses
import functools

import numpy as np
import pytest
from support.simulated import compounds, cosine, simulated_run

from peakloom import Context, InputError, Run
from peakloom_example.runs import Elution
from peakloom_plugins.processors.metcofei import MetcofeiProcessor
from peakloom_plugins.processors.metcofei.settings import Settings

A, B, C = compounds(3)


class Listening(Context):
    def __init__(self):
        self.warnings = []

    def warn(self, message):
        self.warnings.append(message)


def find_peaks(run, context=None, **settings):
    return MetcofeiProcessor().find_peaks(run, Settings(**settings), context or Context())


@functools.cache
def crowded():
    rng = np.random.default_rng(1)
    return simulated_run(
        Elution(c, rng.uniform(110, 290), 10 ** rng.uniform(3.3, 6), rng.uniform(0.4, 1.5))
        for c in compounds(60)
    )


def outcome(run, **settings):
    peaks = find_peaks(run, **settings)
    return [(p.rt_seconds, p.area, p.name, p.spectrum.intensity.tolist()) for p in peaks]


def library_of(folder, shift=0.0):
    records = [
        f"NAME:{c.name}\nNUM PEAKS: {len(c.ions)}\n"
        + " ".join(f"({mz + shift} {1000 * value:.0f})" for mz, value in c.ions.items())
        for c in (A, B)
    ]
    (path := folder / f"library{shift}.msl").write_text("\n\n".join(records) + "\n")
    return path


def test_a_lone_peak_has_its_time_spectrum_and_area():
    (peak,) = find_peaks(simulated_run([Elution(A, 200.1, 2e5)]))
    assert peak.rt_seconds == pytest.approx(200.1, abs=0.1)
    assert cosine(peak.spectrum, A) > 0.98
    assert peak.area == pytest.approx(2e5 * sum(A.ions.values()), rel=0.15)


def test_shape_parts_compounds_of_one_apex():
    run = simulated_run([Elution(A, 200, 1e6, 0.4), Elution(B, 200, 1e6, 1.5)])
    assert len(find_peaks(run, group_angle=60)) == 1
    narrow, wide = sorted(find_peaks(run, group_angle=12), key=lambda p: -p.height)[:2]
    assert cosine(narrow.spectrum, A) > 0.85
    assert cosine(wide.spectrum, B) > 0.7


def test_noise_and_bleed_give_no_groups():
    assert len(find_peaks(simulated_run([]))) == 0


@pytest.mark.parametrize("mode", ["intensity", "top", "share"])
@pytest.mark.parametrize(("scans", "level"), [(0, 0), (1, 5), (200, 0), (200, 1000), (200, -3)])
def test_a_flat_or_empty_run_gives_no_groups(scans, level, mode):
    mz = np.tile([50.0, 73.0, 207.0], scans)
    offsets = 3 * np.arange(scans + 1)
    run = Run(rt_seconds=np.arange(scans), offsets=offsets, mz=mz, intensity=mz * 0 + level)
    assert len(find_peaks(run, cutoff_mode=mode, centroided=mode != "top")) == 0


def gaussian_run(mz, heights):
    shape = np.exp(-0.5 * ((np.arange(60) - 30) / 3) ** 2)
    return Run(
        rt_seconds=np.arange(60),
        offsets=len(mz) * np.arange(61),
        mz=np.tile(mz, 60),
        intensity=np.outer(shape, heights).ravel(),
    )


def test_accurate_masses_of_one_nominal_mass_stay_apart():
    masses = [73.0468, 147.0298, 147.1172]
    (peak,) = find_peaks(gaussian_run(masses, [9e4, 5e4, 2e4]))
    assert peak.spectrum.mz == pytest.approx(masses)


def test_profile_scans_are_centroided_first():
    steps = np.arange(-4, 5)
    mz = np.add.outer([60.0, 73.0, 90.0], steps / 10).ravel()
    run = gaussian_run(mz, np.tile(1e4 * (5 - abs(steps)), 3))
    (peak,) = find_peaks(run, centroided=False)
    assert peak.spectrum.mz == pytest.approx([60, 73, 90])
    assert peak.spectrum.intensity == pytest.approx([25e4] * 3)
    assert outcome(run) != outcome(run, centroided=False)


# A setting's other value, and the settings under which it can act.
CHANGES = {
    "cutoff_mode": ("top", {"cutoff_top": 20}),
    "cutoff_intensity": (1000, {}),
    "cutoff_top": (20, {"cutoff_mode": "top"}),
    "cutoff_share": (0.7, {"cutoff_mode": "share"}),
    "start_scan": (300, {}),
    "end_scan": (300, {}),
    "trace_ppm": (9000, {}),
    "trace_floor_mz": (0.0, {}),
    "min_trace_length": (40, {}),
    "max_trace_misses": (0, {}),
    "min_trace_distance": (1.5, {}),
    "min_peak_width": (15, {}),
    "max_peak_width": (15, {}),
    "max_branch_gap": (10, {"min_branch_length": 12}),
    "min_branch_length": (14, {}),
    "min_search_span": (0, {}),
    "marker_distance": (0, {}),
    "min_peak_intensity": (5000, {}),
    "min_signal_to_noise": (10, {}),
    "min_significance": (8, {}),
    "max_tpasr": (0.1, {}),
    "max_zigzag": (0.01, {}),
    "group_shift": (0, {}),
    "group_angle": (3, {}),
    "min_ions": (20, {}),
}
TESTED_APART = {"centroided", "library", "library_tolerance_mz", "library_score"}


@pytest.mark.parametrize(
    "name", sorted({f.name for f in dataclasses.fields(Settings)} - TESTED_APART)
)
def test_each_setting_acts(name):
    value, others = CHANGES[name]
    assert outcome(crowded(), **others) != outcome(crowded(), **others, **{name: value})


def test_the_library_names_what_scores_above_the_threshold(tmp_path):
    run = simulated_run([Elution(A, 150, 2e6), Elution(B, 200, 2e6), Elution(C, 250, 2e6)])
    peaks = find_peaks(run, library=library_of(tmp_path))
    assert [peak.name for peak in peaks] == [A.name, B.name, None]
    assert peaks[0].quality["match_score"] > 900
    assert not any(
        p.name for p in find_peaks(run, library=library_of(tmp_path), library_score=1000)
    )


def test_the_fragment_tolerance_applies_to_a_library_of_measured_masses(tmp_path):
    run, library = simulated_run([Elution(A, 150, 2e6)]), library_of(tmp_path, shift=0.3)
    assert find_peaks(run, library=library)[0].name is None
    assert find_peaks(run, library=library, library_tolerance_mz=0.4)[0].name == A.name


def test_a_file_that_is_no_library_is_named(tmp_path):
    (path := tmp_path / "samples.csv").write_text("sample,group\na,b\n")
    with pytest.raises(InputError, match=r"samples\.csv: metcofei\.library needs a library"):
        find_peaks(crowded(), library=path)


@pytest.mark.parametrize(
    ("name", "value"), [("max_peak_width", 8), ("min_ions", 999), ("start_scan", 9999)]
)
def test_a_setting_that_removes_the_compounds_is_named(name, value):
    find_peaks(simulated_run([Elution(A, 200, 2e6)]), context := Listening(), **{name: value})
    assert any(f"metcofei.{name}" in warning for warning in context.warnings)


def test_limits_in_the_wrong_order_are_named():
    with pytest.raises(ValueError, match=r"end_scan \(5\) is before start_scan \(9\)"):
        Settings(start_scan=9, end_scan=5)
    with pytest.raises(ValueError, match=r"max_peak_width \(5\) is below"):
        Settings(max_peak_width=5)
