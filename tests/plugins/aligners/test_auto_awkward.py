"""The default aligner on runs that share little, elute elsewhere, or differ in their spectra."""

from dataclasses import replace

import numpy as np
import pytest
from support.simulated import align, compounds, study_of

from peakloom import NO_PEAK, Peak, PeakList, Spectrum

SPECTRA = [Spectrum(list(c.ions), list(c.ions.values())) for c in compounds(60)]
TIMES = 200 + np.cumsum(np.random.default_rng(0).uniform(5, 35, 60))


def peak(name, rt, spectrum=None, area=1e6, width=2.0):
    return Peak(
        rt_seconds=rt,
        area=area,
        spectrum=SPECTRA[name] if spectrum is None else spectrum,
        name=str(name),
        quality={"width_seconds": width},
    )


def mixture(rng, names=range(60), move=lambda rt: rt, change=lambda spectrum: spectrum):
    return [peak(n, move(TIMES[n]) + rng.normal(0, 0.1), change(SPECTRA[n])) for n in names]


def noise(rng, count):
    """Nameless peaks that share their strongest ions, as those of a background do."""
    peaks = []
    for rt in rng.uniform(200, 1400, count):
        mz = [41, 44, *rng.choice(np.arange(45, 130), 12, replace=False)]
        spectrum = Spectrum(mz, [100, 50, *rng.uniform(1, 12, 12)])
        peaks.append(replace(peak(0, rt, spectrum, rng.uniform(1e3, 5e3), 0.6), name=None))
    return peaks


def aligned(lists, **settings):
    """The alignment, and the names in each row that has any."""
    lists = [peaks if isinstance(peaks, PeakList) else PeakList(peaks) for peaks in lists]
    alignment = align(study_of(lists), **settings)
    rows = [
        {peaks[n].name for peaks, n in zip(lists, row, strict=True) if n != NO_PEAK} - {None}
        for row in alignment.members
    ]
    return alignment, sorted(sorted(names) for names in rows if names)


def one_row_each(names):
    return sorted([str(name)] for name in names)


def shifts(alignment, rt=700.0):
    return [float(warp.correct(rt)) - rt for warp in alignment.warps]


@pytest.mark.parametrize("noise_peaks", [0, 300])
@pytest.mark.parametrize("drift", [0.2, 20])
def test_two_injections_that_only_share_peaks_with_each_other(noise_peaks, drift):
    rng = np.random.default_rng(1)
    lists = [
        mixture(rng, range(30, 50)),
        mixture(rng, [3, 14, 25]),
        mixture(rng, [3, 14, 25], lambda rt: rt + drift),
        [],
        [],
    ]
    alignment, rows = aligned([peaks + noise(rng, noise_peaks) for peaks in lists] + [[]])
    assert rows == one_row_each([3, 14, 25, *range(30, 50)])
    moved = shifts(alignment, TIMES[14])
    assert moved[1] - moved[2] == pytest.approx(drift, abs=0.3)
    assert [moved[n] for n in (0, 3, 4, 5)] == [0] * 4


def test_bleed_moves_no_sample():
    rng = np.random.default_rng(2)
    lists = [[peak(0, rt) for rt in rng.uniform(200, 1400, 30)] for _ in range(5)]
    assert shifts(aligned(lists)[0]) == [0] * 5


def test_homologues_are_not_slid_onto_one_another():
    lists = [[peak(n, 60.0 * n, SPECTRA[0]) for n in ns] for ns in (range(5, 20), range(12, 27))]
    alignment, rows = aligned(lists)
    assert rows == one_row_each(range(5, 27))
    assert shifts(alignment) == pytest.approx([0, 0], abs=0.1)


def test_one_like_spectrum_far_away_is_no_landmark():
    alignment, rows = aligned([[peak(0, 300), peak(1, 500)], [peak(2, 340, SPECTRA[0])]])
    assert rows == one_row_each(range(3))
    assert shifts(alignment) == [0, 0]


@pytest.mark.parametrize(("usual", "moved"), [(2, 2), (1, 4), (4, 1)])
@pytest.mark.parametrize(
    "move",
    [
        lambda rt: rt - 190,
        lambda rt: rt + 900,
        lambda rt: 1.25 * rt,
        lambda rt: 0.75 * rt,
        lambda rt: rt + 15 * np.exp((200 - rt) / 100),
    ],
    ids=["earlier", "later", "stretched", "shrunk", "solvent"],
)
def test_a_batch_that_elutes_elsewhere(usual, moved, move):
    rng = np.random.default_rng(3)
    lists = [mixture(rng) for _ in range(usual)] + [mixture(rng, move=move) for _ in range(moved)]
    alignment, rows = aligned([*lists, []])
    assert rows == one_row_each(range(60))
    first, last = alignment.warps[0], alignment.warps[-2]
    assert last.correct(move(TIMES[30])) == pytest.approx(first.correct(TIMES[30]), abs=0.4)
    kept = np.abs(shifts(alignment)) < 0.3
    assert kept.sum() > max(usual, moved)
    assert list(alignment.estimates) == ["retention_scatter_seconds"]


def test_a_far_shift_needs_spectra_and_the_users_leave():
    rng = np.random.default_rng(4)
    lists = [mixture(rng), mixture(rng, move=lambda rt: rt + 400)]
    assert max(np.abs(shifts(aligned(lists, max_shift_seconds=100)[0]))) <= 100
    bare = [[replace(one, spectrum=None) for one in peaks] for peaks in lists]
    assert max(np.abs(shifts(aligned(bare)[0]))) < 200
    assert aligned(bare, max_shift_seconds=500)[1] == one_row_each(range(60))


def test_a_far_shift_on_few_landmarks_is_named():
    rng = np.random.default_rng(5)
    lists = [mixture(rng), mixture(rng), mixture(rng, [5, 20, 40], lambda rt: rt + 100)]
    alignment, rows = aligned(lists)
    assert rows == one_row_each(range(60))
    assert alignment.estimates["doubtful_shift_of_s2_seconds"] == pytest.approx(100, abs=1)


def labelled(spectrum):
    """Heavier fragments hold more of the labelled carbons."""
    return Spectrum(spectrum.mz + np.minimum(spectrum.mz // 45, 4), spectrum.intensity)


@pytest.mark.parametrize("drift", [0, 20])
def test_labelled_samples_share_rows_with_their_controls(drift):
    rng = np.random.default_rng(6)
    lists = [mixture(rng), *(mixture(rng, range(60), lambda t: t + drift, labelled) for _ in "abc")]
    assert aligned(lists)[1] == one_row_each(range(60))


@pytest.mark.parametrize(("gain", "rows"), [(4, [["0", "1"]]), (14, [["0"], ["1"]])])
def test_a_cluster_of_selected_ions_moves_by_a_few_masses_only(gain, rows):
    clusters = [Spectrum(np.arange(3.0) + mz, [100, 16, 3]) for mz in (328, 328 + gain)]
    assert aligned([[peak(n, 229, clusters[n])] for n in (0, 0, 1, 1, 1)])[1] == rows


@pytest.mark.parametrize("stated", [True, False])
def test_spectra_are_compared_over_the_masses_that_both_runs_scanned(stated):
    rng = np.random.default_rng(7)
    lists = []
    for lowest in (35, 35, 50, 50):
        peaks = []
        for n in range(8):
            mz, intensity = np.array([43, 46, 50 + n, 76 + 9 * n]), np.array([100, 90, 2, 4])
            spectrum = Spectrum(mz[mz >= lowest], intensity[mz >= lowest])
            peaks.append(peak(n, TIMES[n] + rng.normal(0, 0.1), spectrum))
        known = {"lowest_mz": lowest, "highest_mz": 400} if stated else {}
        lists.append(PeakList(peaks, estimates=known))
    assert aligned(lists)[1] == one_row_each(range(8))


@pytest.mark.parametrize("others", [range(0), range(1, 60)])
def test_an_overloaded_and_saturated_peak_stays_in_its_row(others):
    rng = np.random.default_rng(8)
    full = SPECTRA[0]
    clipped = Spectrum(full.mz, np.minimum(full.intensity, 0.2 * full.intensity.max()))
    forms = [peak(0, 150, area=1e5, width=1.5)] * 3 + [peak(0, 162, clipped, 1e8, 8)] * 2
    alignment, rows = aligned([[form, *mixture(rng, others)] for form in forms])
    assert rows == one_row_each([0, *others])
    assert shifts(alignment, 150.0) == pytest.approx([0] * 5, abs=0.5)


def test_compounds_that_stand_in_for_each_other_keep_their_rows():
    rng = np.random.default_rng(9)
    unlike = Spectrum([91, 120, 250], [100, 40, 10]), Spectrum([57, 143, 201], [100, 40, 10])
    lists = []
    for group in (0, 0, 0, 1, 1, 1):
        isomer = peak(60 + group, TIMES[22] + 10 * group, SPECTRA[22])
        stranger = peak(62 + group, TIMES[42], unlike[group])
        lists.append([*mixture(rng, range(0, 60, 4)), isomer, stranger])
    assert aligned(lists)[1] == one_row_each([*range(0, 60, 4), 60, 61, 62, 63])


def test_an_ion_may_stray_by_two_ppm_where_the_rest_agree_closely():
    rng = np.random.default_rng(10)
    masses = rng.uniform(100, 600, 60)
    lists = []
    for sample in range(6):
        errors = rng.normal(0, 2e-7, 60) + 2.5e-6 * (np.arange(60) == sample)
        lists.append(
            [
                Peak(rt_seconds=TIMES[n] + rng.normal(), mz=masses[n] * (1 + error), name=str(n))
                for n, error in enumerate(errors)
            ]
        )
    assert aligned(lists)[1] == one_row_each(range(60))


def test_the_order_of_unlike_samples_does_not_matter():
    rng = np.random.default_rng(11)
    parts = [range(30), range(20, 60), [3, 50], [3, 50], []]
    lists = [
        mixture(rng, ns, lambda rt, n=n: rt + 3 * n) + noise(rng, 50) for n, ns in enumerate(parts)
    ]
    first, second = aligned(lists)[0], aligned(lists[::-1])[0]
    assert np.array_equal(first.members, second.members[:, ::-1])
    assert shifts(first) == shifts(second)[::-1]


@pytest.mark.parametrize(("low", "high"), [(2, 6), (6, 2)])
def test_a_scrap_of_an_overloaded_peak_does_not_take_its_seat(low, high):
    rng = np.random.default_rng(12)
    scrap = replace(peak(0, 150, area=2e4), name=None)
    forms = [[peak(0, 150)]] * low + [[scrap, peak(0, 155, area=2e7, width=6)]] * high
    lists = [[*form, *mixture(rng, range(1, 60))] for form in forms]
    assert aligned(lists)[1] == one_row_each(range(60))


def test_a_small_isomer_stays_itself_where_the_large_one_is_absent():
    rng = np.random.default_rng(13)
    small, large = peak(60, 150, SPECTRA[0]), peak(0, 155, area=2e7, width=6)
    forms = [[small]] * 2 + [[small, large]] * 4 + [[large]] * 3
    lists = [[*form, *mixture(rng, range(1, 60))] for form in forms]
    assert aligned(lists)[1] == one_row_each(range(61))


def test_a_trace_in_the_blanks_shares_the_row_of_its_compound():
    rng = np.random.default_rng(14)
    whole = Spectrum([59, 73, 151, 174, 184, 228, 260], [20, 100, 50, 60, 30, 35, 20])
    trace = Spectrum([73, 89, 115, 174], [100, 40, 40, 70])
    forms = [peak(0, 150, whole)] * 2 + [peak(0, 150.9, trace, 1e4)] * 2
    lists = [[form, *mixture(rng, range(1, 60)), *noise(rng, 600)] for form in forms]
    assert aligned(lists)[1] == one_row_each(range(60))
