import numpy as np
import pytest

import peakloom
from peakloom import Cells, Feature, FeatureTable, Spectrum, State
from peakloom.workflow.results.comparison import compare_tables

SAMPLES = ("a", "b", "c")
NO = np.nan


def row(seconds, peak, area=(1, 1, 1), ion=73, rt=None, **fields):
    spectrum = ion and Spectrum([ion], [999])
    return {"rt_seconds": seconds, "spectrum": spectrum, **fields}, peak, area, rt or [seconds] * 3


def table(*rows):
    peak, area, rt = (np.reshape([r[n] for r in rows], (-1, 3)) for n in (1, 2, 3))
    cells = Cells(
        state=np.where(peak >= 0, State.DETECTED, np.where(area > 0, State.BACKFILLED, 0)),
        peak=peak,
        rt_seconds=rt,
        area=area,
        **dict.fromkeys(("height", "start_seconds", "end_seconds"), np.full(peak.shape, NO)),
    )
    features = [Feature(number=n, **r[0]) for n, r in enumerate(rows, start=1)]
    return FeatureTable(samples=SAMPLES, features=features, cells=cells)


def compare(first, second, by_peaks=True):
    return compare_tables(table(*first), table(*second), samples=SAMPLES, by_peaks=by_peaks)[0]


def pairs(*arguments):
    return [(found.first, found.second) for found in compare(*arguments)]


def test_a_split_row_is_matched_with_its_larger_part():
    whole = [row(100, [0, 0, 0]), row(200, [1, 1, 1])]
    split = [row(99, [0, -1, -1], [1, NO, NO]), row(101, [-1, 0, 0], [NO, 1, 1])]
    assert pairs(whole, split) == [(None, 1), (1, 2), (2, None)]
    shared = compare(whole, split)[1]
    assert (shared.same_peak, shared.only_first, shared.disagreements) == (2, 1, 1)


def test_one_peak_in_three_does_not_make_a_match():
    assert pairs([row(100, [0, 0, 0])], [row(100, [0, 1, 1])]) == [(1, None), (None, 1)]


def test_a_backfilled_cell_is_judged_by_its_time_and_a_listed_one_by_its_peak():
    first = [row(100, [0, 0, 0])]
    for peak, seconds, other in ((-1, 100.3, 0), (-1, 103, 1), (1, 100, 1)):
        (found,) = compare(first, [row(100, [0, 0, peak], rt=[100, 100, seconds])])
        assert (found.same_peak, found.other_peak) == (3 - other, other)


def test_areas_are_compared_on_each_rows_own_scale():
    (found,) = compare([row(100, [0, 0, 0], [1, 2, 4])], [row(100, [0, 0, 0], [10, 22, 66])])
    assert found.area_ratio == pytest.approx(11)
    assert found.area_difference == pytest.approx(0.1)  # the median of 10%, 0 and 50%
    assert (found.other_area, found.median_area) == (1, 2)


def test_tables_without_areas_are_compared_by_their_peaks_alone():
    (found,) = compare(*[[row(100, [0, 0, -1], [NO] * 3)]] * 2)
    assert (found.same_peak, found.neither, found.area_difference) == (2, 1, None)


def test_other_peak_lists_are_matched_by_own_times_and_spectra():
    first = [row(100, [0] * 3, ion=73), row(100.5, [1] * 3, ion=91), row(200, [2] * 3)]
    second = [row(108, [5] * 3, ion=91, rt=[100.1] * 3), row(205, [2] * 3)]
    assert pairs(first, second, False) == [(1, None), (2, 1), (3, None), (None, 2)]
    assert compare(first, second, False)[1].same_peak == 3


def test_a_spectrum_that_lacks_its_shared_ions_still_matches():
    whole = row(100, [0] * 3, spectrum=Spectrum([73, 117, 205], [999, 300, 100]))
    part, other = (row(100, [0] * 3, spectrum=Spectrum([117, 205], y)) for y in ([3, 1], [1, 3]))
    assert pairs([whole], [part], False) == [(1, 1)]
    assert pairs([whole], [other], False) == [(1, None), (None, 1)]


def test_features_without_spectra_are_told_apart_by_mass():
    first = [row(100, [0] * 3, ion=None, quant_mz=mz) for mz in (300.1, 300.2)]
    assert pairs(first, first[1:], False) == [(1, None), (2, 1)]


@pytest.mark.parametrize("by_peaks", [True, False])
def test_an_empty_table_is_normal(by_peaks):
    assert pairs([], [row(100, [0] * 3)], by_peaks) == [(None, 1)]
    assert pairs([], [], by_peaks) == []


def test_a_project_compares_the_samples_that_both_results_have(study):
    study.run()
    study.add_run("s3")
    study.run(reviser="complete")
    study.run(settings={"auto.threshold": 10})
    with peakloom.Project(study.project) as project:
        revised, other_peaks = project.compare(1, 2), project.compare(1, 3)
        with pytest.raises(peakloom.UsageError, match="has no result 9"):
            project.compare(1, 9)
    assert revised.samples == ("s1", "s2", "s10")
    assert (revised.by_peaks, other_peaks.by_peaks) == (True, False)
    assert [found.shared for found in revised.rows] == [True, False, False]
    assert [found.shared for found in other_peaks.rows] == [True] * 3
    assert revised.area_difference_p90 == 0
