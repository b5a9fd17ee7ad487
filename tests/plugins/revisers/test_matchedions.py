from dataclasses import replace

import numpy as np
import pytest
from support import curated
from support.simulated import study_of

import peakloom
from peakloom import NO_PEAK, Alignment, Context, InputError, Peak, PeakList, Spectrum
from peakloom_plugins.revisers.matchedions import MatchedIons, MatchedIonsMsms

_ = None
PLAIN, MSMS = MatchedIons(), MatchedIonsMsms()


def aligned(matrix):
    """A cell is a peak, or the time of one at m/z 300."""
    lists = [
        PeakList([c if isinstance(c, Peak) else Peak(rt_seconds=c, mz=300) for c in column if c])
        for column in zip(*matrix, strict=True)
    ]
    present = np.array([[cell is not None for cell in row] for row in matrix])
    study = study_of(lists)
    members = np.where(present, present.cumsum(axis=0) - 1, NO_PEAK)
    return study, Alignment(samples=study.names, members=members)


def revised(matrix, reviser=PLAIN, **settings):
    study, alignment = aligned(matrix)
    members = reviser.revise(study, alignment, reviser.settings(**settings), Context()).members
    times = [peaks.rt_seconds for peaks in study.peak_lists]
    return [[_ if at == NO_PEAK else times[s][at] for s, at in enumerate(row)] for row in members]


@pytest.mark.parametrize(
    ("before", "time", "after", "revised_time"),
    [
        ([[100, 250]], 300, [[300, 350]], 200),  # figure 1: between two landmarks
        ([], 200, [[300, 400]], 150),  # from the null landmark at time 0
        ([[100, 150]], 400, [], 350),  # after the last
    ],
)
def test_times_are_revised_by_the_landmarks(before, time, after, revised_time):
    near, far = revised_time + 0.9, revised_time + 1.1
    assert [near, time] in revised([*before, [near, _], [_, time], *after], rt_margin_seconds=1)
    assert [far, _] in revised([*before, [far, _], [_, time], *after], rt_margin_seconds=1)


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        ([[100, _, _], [_, 101, _]], [[100, 101, _]]),  # A
        ([[100, 90, _], [_, 101, _]], [[100, 101, _], [_, 90, _]]),  # B
        ([[100, 99, _], [_, 102, _]], None),
        ([[100, _, _], [110, 101, _]], [[100, 101, _], [110, _, _]]),  # C
        ([[100, _, _], [110, 106, _]], None),
        ([[100, 109, _], [110, 101, _]], [[100, 101, _], [110, 109, _]]),  # D
        ([[100, 92, _], [110, 106, _]], None),
        ([[100, _, _], [_, 105, _], [_, 102, _]], [[100, 102, _], [_, 105, _]]),  # the closest
        ([[100, 90, 100], [_, 101, _]], None),  # a landmark is never revised
    ],
)
def test_the_cases_of_figure_3(matrix, expected):
    assert revised(matrix) == (expected or matrix)


def test_the_margin_of_mz_acts():
    matrix = [[100, _], [_, Peak(rt_seconds=101, mz=300.003)]]
    assert (len(revised(matrix)), len(revised(matrix, mz_margin_ppm=11))) == (2, 1)


def test_the_msms_variant_uses_rows_that_only_the_pair_shares():
    def ion(time, mz):
        return Peak(rt_seconds=time, mz=mz, spectrum=Spectrum([50], [1]))

    matrix = [[ion(100, 200), ion(150, 200), _], [ion(200, 300), _, _], [_, ion(250, 300), _]]
    assert (len(revised(matrix)), len(revised(matrix, MSMS))) == (3, 2)


def test_fragments_keep_different_ions_apart(tmp_path):
    def ion(time, name):
        return Peak(rt_seconds=time, mz=300, attributes={"id": name})

    def rows(text, **settings):
        (tmp_path / "msms.txt").write_text(text)
        matrix = [[ion(100, "x"), _], [_, ion(101, "y")]]
        return len(revised(matrix, MSMS, fragments=tmp_path / "msms.txt", **settings))

    text = "feature\tmz\tintensity\nx\t80\t1\nx\t120\t1\ny\t80\t5\ny\t120.7\t5\n"
    assert rows(text) == 2
    assert rows(text, min_cosine=0.5) == rows(text, fragment_margin_mz=0.8) == 1
    assert rows("feature\tmz\tintensity\nx\t80\t1\n") == 1  # y contradicts nothing
    with pytest.raises(InputError, match="none of its features"):
        rows("feature\tmz\tintensity\nz\t80\t1\n")
    with pytest.raises(InputError, match="line 5, column 'mz'"):
        rows(text.replace("120.7", ""))
    (tmp_path / "msms.txt").write_text("sample,feature,mz,intensity\ns0,0,80,1\ns1,0,90,1\n")
    assert len(revised([[100, _], [_, 101]], MSMS, fragments=tmp_path / "msms.txt")) == 2


def test_spectra_stand_in_for_mz_and_times_alone_are_refused():
    def peak(time, mz):
        return Peak(rt_seconds=time, spectrum=Spectrum([mz], [9]) if mz else None)

    matrix = [[peak(100, 73), _], [_, peak(101, 57)], [_, peak(103, 73)]]
    assert revised(matrix) == [[100, 103], [_, 101]]
    with pytest.raises(peakloom.PeakloomError, match="only times"):
        revised([[peak(100, None), _]])
    with pytest.raises(peakloom.PeakloomError, match=r"matchedions-msms\.fragments"):
        revised([[100, _]], MSMS)


def test_features_are_counted_by_group_before_and_after():
    study, alignment = aligned([[100, 100, _, _], [_, _, 101, _], [_, _, _, 500]])
    groups = [replace(s, group=g) for s, g in zip(study.samples, "aaab", strict=True)]
    context, told = Context(), []
    context.warn = told.append
    counts = PLAIN.revise(replace(study, samples=groups), alignment, PLAIN.settings(), context)
    assert [counts.estimates[f"seen_in_{n}_before"] for n in (3, 2, 1, 0)] == [0, 1, 2, 3]
    assert [counts.estimates[f"seen_in_{n}_after"] for n in (3, 2, 1, 0)] == [1, 0, 1, 2]
    assert "3 features became 2" in told[-1]
    assert "3: 0 to 1; 2: 1 to 0; 1: 2 to 1; 0: 3 to 2" in told[-1]


def test_no_peak_is_lost_from_a_random_matrix():
    rng = np.random.default_rng(0)
    matrix = np.where(rng.random((60, 4)) < 0.6, rng.uniform(1, 300, (60, 4)), None).tolist()
    for before, after in zip(np.transpose(matrix), np.transpose(revised(matrix)), strict=True):
        assert sorted(filter(None, before)) == sorted(filter(None, after))


def test_scattered_peaks_of_real_data_are_restored(shared):
    folder = shared / "data/alignment/lange-m1"
    study = curated.read_study(folder)
    truth = curated.read_rows(study, folder / "truth.tsv")
    labelled, (disturbed, moved) = truth != NO_PEAK, curated.scatter_a_tenth(truth, seed=2)

    def revise(members):
        alignment = Alignment(samples=study.names, members=members)
        return PLAIN.revise(study, alignment, PLAIN.settings(mz_margin_ppm=100), Context()).members

    assert curated.at_home(truth, revise(disturbed), labelled & ~moved)[moved].mean() >= 0.8
    assert curated.at_home(truth, revise(truth))[labelled].mean() > 0.99
