from dataclasses import replace

import numpy as np
import pytest
from support import curated
from support.simulated import align, compounds, study_of

from peakloom import NO_PEAK, Peak, PeakList, Spectrum

COUNT = 60
SPECTRA = [Spectrum(list(c.ions), list(c.ions.values())) for c in compounds(COUNT)]


def drifted_lists(shifts, evidence="spectrum", seed=0):
    """Lists in shuffled order that each lack a tenth of the compounds, which name the peaks."""
    rng = np.random.default_rng(seed)
    times = 200 + np.cumsum(rng.uniform(4, 30, COUNT))
    areas, masses = 10 ** rng.uniform(4, 7, COUNT), rng.uniform(100, 600, COUNT)
    lists = []
    for shift in shifts:
        bend = 2 * np.sin(times / 250 + rng.uniform(0, 6))
        observed = times + shift + bend + rng.normal(0, 0.1, COUNT)
        peaks = [
            Peak(
                rt_seconds=observed[n],
                area=areas[n] * rng.lognormal(0, 0.3),
                spectrum=SPECTRA[n] if evidence == "spectrum" else None,
                mz=masses[n] * rng.normal(1, 2e-6) if evidence == "mz" else None,
                name=str(n),
            )
            for n in rng.permutation(COUNT)[COUNT // 10 :]
        ]
        lists.append(PeakList(peaks))
    return lists


def names_in_rows(lists, alignment):
    return [
        {peaks[index].name for peaks, index in zip(lists, row, strict=True) if index != NO_PEAK}
        for row in alignment.members
    ]


@pytest.mark.parametrize("evidence", ["spectrum", "mz", "time"])
def test_each_compound_gets_one_row_in_order_of_time(evidence):
    lists = drifted_lists([0, 3, -4, 1, 5, -2], evidence)
    assert names_in_rows(lists, align(study_of(lists))) == [{str(n)} for n in range(COUNT)]


def test_a_batch_shifted_by_half_a_minute_is_corrected():
    lists = drifted_lists([0, 0, 0, 30, 30])
    alignment = align(study_of(lists))
    assert names_in_rows(lists, alignment) == [{str(n)} for n in range(COUNT)]
    assert alignment.warps[4].correct([700.0])[0] == pytest.approx(670, abs=4)


def test_the_greatest_shift_acts():
    alignment = align(study_of(drifted_lists([0, 0, 0, 30, 30])), max_shift_seconds=10)
    assert len(alignment) > 1.5 * COUNT


def test_different_spectra_at_one_time_get_two_rows():
    lists = [
        PeakList([Peak(rt_seconds=100, spectrum=SPECTRA[n % 2], name=str(n % 2))]) for n in range(4)
    ]
    assert sorted(map(sorted, names_in_rows(lists, align(study_of(lists))))) == [["0"], ["1"]]


def test_empty_lists_and_ignored_peaks_are_in_no_row():
    (peaks,) = drifted_lists([0])
    marked = PeakList([replace(peaks[0], ignored=True), *peaks.peaks[1:]])
    members = align(study_of([marked, PeakList([])])).members
    assert sorted(members[:, 0]) == list(range(1, len(peaks)))
    assert (members[:, 1] == NO_PEAK).all()
    assert len(align(study_of([PeakList([]), PeakList([])]))) == 0


@pytest.mark.parametrize("evidence", ["spectrum", "mz", "time"])
def test_neither_the_order_nor_the_names_of_samples_matter(evidence):
    rounded = [
        PeakList([replace(peak, rt_seconds=round(peak.rt_seconds), area=None) for peak in peaks])
        for peaks in drifted_lists([0, 3, -4, 1, 5], evidence)
    ]
    first, second = align(study_of(rounded)), align(study_of(rounded[::-1]))
    assert np.array_equal(first.members, second.members[:, ::-1])
    assert np.array_equal(first.warps[0].corrected_seconds, second.warps[-1].corrected_seconds)


@pytest.mark.parametrize("factor", [1 - 1e-7, 1 + 1e-7, 1 + 2e-7])
def test_the_last_digits_of_equally_long_lists_do_not_matter(factor):
    lists = drifted_lists([0, 3, -4, 1, 5])
    nudged = [PeakList([replace(p, area=p.area * factor) for p in peaks]) for peaks in lists]
    first, second = align(study_of(lists)), align(study_of(nudged))
    assert np.array_equal(first.members, second.members)
    for one, other in zip(first.warps, second.warps, strict=True):
        np.testing.assert_allclose(one.corrected_seconds, other.corrected_seconds, atol=1e-3)


@pytest.mark.parametrize("evidence", ["spectrum", "mz", "time"])
@pytest.mark.parametrize("seed", range(3))
def test_a_shifted_batch_with_blanks(evidence, seed):
    lists = drifted_lists([0, 1, -1, 30, 31, 29, 0, 1], evidence, seed)
    lists[-2:] = [PeakList(peaks.peaks[:3]) for peaks in lists[-2:]]
    rows = names_in_rows(lists, align(study_of(lists)))
    assert sorted(map(sorted, rows)) == sorted([n] for n in {p.name for ps in lists for p in ps})


def test_one_sample_gets_a_row_for_each_peak():
    lists = drifted_lists([0], "time")
    assert sorted(align(study_of(lists)).members[:, 0]) == list(range(len(lists[0])))


def test_two_overloaded_neighbours_keep_their_rows_and_their_order():
    lists = []
    for load, peaks in zip(np.linspace(0, 5, 10), drifted_lists([0] * 10, "time"), strict=True):
        pair = [
            Peak(rt_seconds=time + load, area=1e7 * (1 + load), name=name)
            for time, name in ((170, "first"), (174, "second"))
        ]
        lists.append(PeakList([*pair, *peaks]))
    assert names_in_rows(lists, align(study_of(lists)))[:3] == [{"first"}, {"second"}, {"0"}]


@pytest.mark.parametrize("spectrum", [SPECTRA[0], None])
def test_peaks_that_differ_only_in_their_second_time_stay_apart(spectrum):
    rng = np.random.default_rng(0)
    lists = [
        PeakList(
            [
                Peak(
                    rt_seconds=time,
                    rt2_seconds=rt2 + rng.normal(0, 0.02),
                    spectrum=spectrum,
                    name=f"{time} {rt2}",
                )
                for time in (300, 400, 500)
                for rt2 in (1.2, 1.8, 3.0)[sample % 3 :][:2]
            ]
        )
        for sample in range(6)
    ]
    assert [len(names) for names in names_in_rows(lists, align(study_of(lists)))] == [1] * 9


@pytest.mark.parametrize(
    "blur", [lambda mz, rng: mz + rng.normal(0, 0.1), lambda mz, _: round(mz, 2)]
)
def test_the_tolerance_of_mass_comes_from_the_data(blur):
    rng = np.random.default_rng(0)
    lists = [
        PeakList([replace(peak, mz=blur(peak.mz, rng)) for peak in peaks])
        for peaks in drifted_lists([0, 3, -4, 1], "mz")
    ]
    assert names_in_rows(lists, align(study_of(lists))) == [{str(n)} for n in range(COUNT)]


@pytest.mark.parametrize(
    ("name", "most_misplaced"),
    [
        ("bombus-bimaculatus", 26),
        ("bombus-flavifrons", 6),
        ("earwig", 2),
        ("honeybee-inhive", 7),
        ("mseasy-lavandula", 1),
        ("wandy-standards", 90),
        ("lange-p1-000", 46),
    ],
)
def test_curated_alignments(shared, name, most_misplaced):
    folder = shared / "data/alignment" / name
    study = curated.read_study(folder)
    truth = curated.read_rows(study, folder / "truth.tsv")
    home = curated.at_home(truth, align(study).members)
    assert np.count_nonzero(~home[truth != NO_PEAK]) <= most_misplaced
