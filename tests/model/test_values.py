import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import peakloom as pl


def make_run(**changes):
    fields = {
        "rt_seconds": [1.0, 2.0, 3.0, 4.0],
        "offsets": [0, 2, 2, 5, 5],
        "mz": [73.0, 50.0, 50.0, 73.4, 91.0],
        "intensity": [10.0, 1.0, 2.0, 20.0, 200.0],
    }
    return pl.Run(**fields | changes)


def make_cells(values, **changes):
    measures = dict.fromkeys(
        ("rt_seconds", "area", "height", "start_seconds", "end_seconds"), values
    )
    fields = {"state": [pl.State.DETECTED] * len(values), "peak": range(len(values)), **measures}
    return pl.Cells(**fields | changes)


def test_chromatograms_are_zero_at_empty_scans():
    run = make_run()
    assert run.total_ion_current().tolist() == [11, 0, 222, 0]
    assert run.base_peak_intensity().tolist() == [10, 0, 200, 0]
    assert run.ion_current(72.5, 91).tolist() == [10, 0, 20, 0]


def test_a_scan_is_sorted_by_mass():
    scan = make_run().scan(0)
    assert (scan.mz.tolist(), scan.intensity.tolist(), scan.base_mz) == ([50, 73], [1, 10], 73)
    assert make_run().scan(-1).base_mz is None


def test_a_run_is_read_only_and_keeps_single_precision():
    run = make_run(intensity=np.ones(5, ">f4"))
    assert (run.intensity.dtype, run.mz.dtype) == (np.float32, np.float64)
    with pytest.raises(ValueError, match="read-only"):
        run.mz[0] = 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"intensity": [1.0]}, "one intensity for each m/z"),
        ({"offsets": [0, 5]}, "one offset for each scan"),
        ({"offsets": [0, 3, 2, 5, 5]}, "offsets must rise"),
        ({"rt_seconds": [1, np.nan, 3, 4]}, "scan 2 has no valid time"),
        ({"rt_seconds": [1, 3, 2, 4]}, "scan 3 is earlier"),
        ({"mz": [73, 50, np.nan, 73, 91]}, "scan 3 has an m/z outside"),
        ({"intensity": [1, np.inf, 1, 1, 1]}, "scan 1 has an intensity"),
    ],
)
def test_a_faulty_run_is_refused_with_the_place(changes, message):
    with pytest.raises(ValueError, match=message):
        make_run(**changes)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: pl.Spectrum([1.0], [np.nan]), "finite"),
        (lambda: pl.Peak(rt_seconds=np.nan), "finite"),
        (lambda: pl.Feature(rt_seconds=np.nan), "finite"),
        (lambda: pl.Profile(0, 0, [1.0]), "positive time step"),
        (lambda: pl.Sample(name=" "), "needs a name"),
        (lambda: pl.Study(samples=[pl.Sample(name="a")], peak_lists=[]), "for each sample"),
        (lambda: pl.Warp([1, 2], [2, 1]), "must rise"),
        (lambda: pl.Alignment(samples=["a"], members=[[0], [0]]), "peak 0 of a is in several"),
        (lambda: pl.Alignment(samples=["a"], members=[[0, 1]]), "one column for each"),
        (lambda: pl.Ladder([pl.Marker(rt_seconds=t, ri=-t) for t in (1, 2)]), "marker 2"),
        (lambda: make_cells([1.0], state=[9]), "member of State"),
        (lambda: make_cells([1.0], area=[1, 2]), "one shape"),
        (lambda: pl.Reading(), "some content"),
    ],
)
def test_values_are_checked_as_they_are_built(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@given(st.floats(-100, 1000))
def test_restoring_a_time_undoes_its_correction(seconds):
    warp = pl.Warp([100, 200, 400], [105, 198, 420])
    assert warp.restore(warp.correct(seconds)) == pytest.approx(seconds, abs=1e-9)


def test_a_warp_keeps_its_shift_past_the_ends():
    assert pl.Warp([100, 200], [105, 198]).correct([0, 150, 300]).tolist() == [5, 151.5, 298]


def test_unknown_values_of_peaks_become_nan():
    peaks = pl.PeakList([pl.Peak(rt_seconds=1, area=0.0), pl.Peak(rt_seconds=2)])
    np.testing.assert_array_equal(peaks.values("area"), [0, np.nan])


def test_a_table_from_columns_is_indexed_by_feature_then_sample():
    features = [pl.Feature(rt_seconds=1), pl.Feature(rt_seconds=2)]
    columns = [make_cells([1, 2]), make_cells([3, 4], quality={"fit": [0.5, 1]})]
    profiles = [
        pl.Profiles.of([pl.Profile(0, 1, [1]), None]),
        pl.Profiles.of([pl.Profile(0, 1, [3, 3]), pl.Profile(5, 1, [4])]),
    ]
    table = pl.FeatureTable.from_columns(["a", "b"], features, columns, profiles)
    assert table.cells.area.tolist() == [[1, 3], [2, 4]]
    np.testing.assert_array_equal(table.cells.quality["fit"], [[np.nan, 0.5], [np.nan, 1]])
    assert table.profiles[0][1].intensity.tolist() == [3, 3]
    assert table.profiles[1][0] is None
    assert table.profiles[1][1].rt_seconds.tolist() == [5]
    with pytest.raises(ValueError, match="for each cell"):
        pl.FeatureTable.from_columns(["a", "b"], features, columns, profiles[:1])


def test_an_input_error_survives_leaving_a_worker():
    error = pickle.loads(pickle.dumps(pl.InputError("a.cdf", "it is cut off", "scan 4")))
    assert str(error) == "a.cdf, scan 4: it is cut off"
