from dataclasses import replace

import numpy as np
import pytest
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
