from dataclasses import replace

import numpy as np
import pytest
from support.simulated import SHORT, compounds, cosine, find_peaks, simulated_run

from peakloom import Run, nominal_mass
from peakloom_example.compounds import Compound
from peakloom_example.runs import Elution

A, B, C = compounds(3)


def test_a_lone_peak_has_its_time_spectrum_and_area():
    (peak,) = find_peaks(simulated_run([Elution(A, 200.1, 2e5, tail_seconds=0.5)]))
    assert peak.rt_seconds == pytest.approx(200.1, abs=0.1)
    assert cosine(peak.spectrum, A) > 0.99
    assert peak.area == pytest.approx(2e5 * sum(A.ions.values()), rel=0.02)


@pytest.mark.parametrize("areas", [(2e5, 2e5), (2e6, 4e4), (4e4, 2e6)])
def test_compounds_under_one_total_ion_peak_are_separated(areas):
    run = simulated_run([Elution(A, 200.0, areas[0]), Elution(B, 200.9, areas[1])])
    top = run.total_ion_current()[np.abs(run.rt_seconds - 200.5) < 2]
    assert np.count_nonzero(np.diff(np.sign(np.diff(top))) < 0) == 1

    first, second = find_peaks(run)
    assert (first.rt_seconds, second.rt_seconds) == pytest.approx((200.0, 200.9), abs=0.15)
    assert min(cosine(first.spectrum, A), cosine(second.spectrum, B)) > 0.95


def test_isomers_with_a_valley_between_them_stay_two():
    peaks = find_peaks(simulated_run([Elution(A, 200, 2e5), Elution(A, 203, 1.5e5)]))
    assert peaks.rt_seconds == pytest.approx([200, 203], abs=0.2)


def test_a_long_tail_is_no_second_compound():
    assert len(find_peaks(simulated_run([Elution(A, 180, 2e7, tail_seconds=4)]))) == 1


def test_a_peak_cut_flat_by_the_detector_is_one_compound():
    run = simulated_run([Elution(A, 200, 2e7)])
    (peak,) = find_peaks(replace(run, intensity=np.minimum(run.intensity, 2e6)))
    assert peak.rt_seconds == pytest.approx(200, abs=0.1)
    assert cosine(peak.spectrum, A) > 0.99


def test_a_peak_three_scans_wide_is_found():
    peaks = find_peaks(simulated_run([Elution(A, 200.1, 3e4, sigma_seconds=0.2)]))
    assert peaks.rt_seconds == pytest.approx([200.1], abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_noise_and_bleed_give_no_peaks(seed):
    assert len(find_peaks(simulated_run([], seed))) == 0


@pytest.mark.parametrize(("scans", "level"), [(0, 0), (1, 5), (200, 0), (200, 1000), (200, -3)])
def test_a_flat_or_empty_run_gives_no_peaks(scans, level):
    mz = np.tile([50.0, 73.0, 207.0], scans)
    run = Run(
        rt_seconds=np.arange(scans) / 2,
        offsets=np.arange(scans + 1) * 3,
        mz=mz,
        intensity=np.full(len(mz), level),
    )
    assert len(find_peaks(run)) == 0


def test_the_detector_and_peak_width_are_learned():
    instrument = replace(SHORT, shot_noise=4.0, threshold=100.0)
    run = simulated_run(
        [Elution(c, 150 + 40 * n, 3e5) for n, c in enumerate((A, B, C))], 1, instrument
    )
    estimates = find_peaks(run).estimates
    assert estimates["peak_width_seconds"] == pytest.approx(2.355 * 0.8, rel=0.1)
    assert estimates["noise_variance_per_count"] == pytest.approx(16, rel=0.25)
    assert estimates["threshold_counts"] == pytest.approx(100, abs=2)


def test_scan_skew_is_learned_and_splits_no_compound():
    skew_seconds = 0.9 * SHORT.scan_seconds / 300
    ions = [
        Elution(Compound("ion", {mz: share}), 150 + 40 * n + skew_seconds * mz, 2e6, 0.3)
        for n, compound in enumerate((A, B, C))
        for mz, share in compound.ions.items()
    ]
    peaks = find_peaks(simulated_run(ions))
    assert len(peaks) == 3
    assert peaks.estimates["skew_scans_per_mz"] == pytest.approx(0.9 / 300, rel=0.15)


def test_a_selected_ion_run_needs_only_one_ion():
    run = simulated_run([Elution(A, 200, 3e3)])
    kept = np.isin(nominal_mass(run.mz), [A.base_mz, 44])
    offsets = np.concatenate([[0], np.cumsum(kept)])[run.offsets]
    (peak,) = find_peaks(
        replace(run, offsets=offsets, mz=run.mz[kept], intensity=run.intensity[kept])
    )
    assert nominal_mass(peak.spectrum.mz).tolist() == [A.base_mz]


def test_each_setting_acts():
    run = simulated_run([Elution(A, 150, 1.5e3), Elution(B, 250, 2e6)])
    assert len(find_peaks(run)) == 2
    assert len(find_peaks(run, min_signal_to_noise=100)) == 1
    assert len(find_peaks(run, min_ions=30)) == 1


def test_an_ion_that_straddles_a_bin_edge_stays_whole():
    run = simulated_run([Elution(A, 200, 2e6)])
    base = nominal_mass(run.mz) == A.base_mz
    jitter = np.random.default_rng(0).normal(0, 0.04, len(run.mz))
    (peak,) = find_peaks(replace(run, mz=np.where(base, A.base_mz - 0.33 + jitter, run.mz)))
    assert cosine(peak.spectrum, A) > 0.99


def test_a_strong_compound_of_two_ions_is_kept_beside_noise():
    peaks = find_peaks(simulated_run([Elution(Compound("two ions", {79: 1, 52: 0.5}), 200, 2e7)]))
    assert [peak.spectrum.mz.tolist() for peak in peaks] == [[52, 79]]


def test_a_spike_of_one_scan_is_no_compound():
    wide = [Elution(c, 130 + 30 * n, 3e5, sigma_seconds=1.5) for n, c in enumerate((A, B))]
    assert len(find_peaks(simulated_run([*wide, Elution(C, 250, 1e4, sigma_seconds=0.05)]))) == 2


def test_a_large_sharp_peak_among_broad_humps_is_no_spike():
    humps = [Elution(c, 125 + 50 * n, 6e5, sigma_seconds=3.5) for n, c in enumerate((A, B, A, B))]
    peaks = find_peaks(simulated_run([*humps, Elution(C, 200, 2e6, sigma_seconds=0.7)]))
    assert peaks.estimates["peak_width_seconds"] > 6
    assert min(abs(peaks.rt_seconds - 200)) < 0.1
