import numpy as np
import pytest
from support import curated
from support.simulated import study_of

from peakloom import NO_PEAK, Context, InputError, Peak, PeakList, PeakloomError
from peakloom_plugins.aligners.gcaligner import Gcaligner

_ = None
FIGURE_3 = [
    [6.428, 6.429, 6.434, 6.413],
    [6.545, 6.549, 6.544, _],
    [6.618, 6.621, 6.619, _],
    [7.005, 7.006, 7.004, 7.007],
    [7.245, _, _, _],
    [7.393, _, 7.394, _],
    [7.516, 7.524, 7.515, _],
    [7.665, _, 7.670, _],
    [7.954, _, 7.951, _],
    [_, _, 7.996, _],
    [8.083, 8.084, 8.083, _],
    [_, _, _, 9.443],
]


def align(study, **settings):
    return Gcaligner().align(study, Gcaligner.settings(**settings), Context())


def rows(columns, **settings):
    lists = [PeakList([Peak(rt_seconds=t) for t in times]) for times in columns]
    return [
        [None if at == NO_PEAK else times[at] for times, at in zip(columns, row, strict=True)]
        for row in align(study_of(lists), **settings).members
    ]


@pytest.mark.parametrize("alpha", [0.25, 1])
def test_the_manuals_figure_3(alpha):
    columns = [[t for t in reversed(column) if t] for column in zip(*FIGURE_3, strict=True)]
    assert rows(columns, alpha=alpha) == FIGURE_3


@pytest.mark.parametrize(
    ("columns", "limit"),
    [
        ([[100, 200], [102, 108]], 3),  # the joining peak's own next peak
        ([[100, 110], [102, 200]], 4),  # the first peak's next, from the joining peak
        ([[10, 200], [12, 200]], 5),  # the row before, which starts at 0
        ([[100, 200], [102, 200], [101, 106]], 2),  # an earlier candidate's next peak
    ],
)
def test_each_gap_limits_alpha(columns, limit):
    assert rows(columns, alpha=limit - 0.01)[0][1] == columns[1][0]
    assert rows(columns, alpha=limit)[0][1] is None


def test_last_peaks_are_aligned_unless_the_old_behaviour_is_asked_for():
    columns = [[100, 200], [101, 200, 300], []]
    assert rows(columns) == [[100, 101, _], [200, 200, _], [_, 300, _]]
    assert rows(columns, align_last_peak=False) == [[100, 101, _], [_, 200, _], [200, 300, _]]


def test_ignored_peaks_and_empty_studies():
    peaks = PeakList([Peak(rt_seconds=5, ignored=True), Peak(rt_seconds=9)])
    assert align(study_of([peaks])).members.tolist() == [[1]]
    assert align(study_of([PeakList([])]), use_indices=True).members.shape == (0, 1)


def test_indices_align_runs_that_differ_in_time():
    study = study_of(
        [
            PeakList([Peak(rt_seconds=t + shift, ri=10 * t) for t in (100, 120, 140)])
            for shift in (0, 0, 20)
        ]
    )
    assert len(align(study)) == 4
    by_index = align(study, use_indices=True)
    assert by_index.members.tolist() == [[0] * 3, [1] * 3, [2] * 3]
    assert by_index.warps[2].correct([140]) == pytest.approx([120])
    with pytest.raises(PeakloomError, match=r"s0 has peaks with none.*gcaligner\.ladder"):
        rows([[100]], use_indices=True)


def test_a_ladder_changes_the_gaps(tmp_path):
    ladder = tmp_path / "alkanes.txt"
    ladder.write_text("RT (s)\tCarbon\n50\t8\n104\t9\n110\t10\n300\t11\n")
    columns = [[100, 106, 200], [104, 200]]
    assert rows(columns, alpha=1)[0] == [100, _]
    assert rows(columns, alpha=1, ladder=ladder)[0] == [100, 104]
    ladder.write_text("Alkanes\nRT\tCarbon\n13.167\t16\n14.318\t1917\n16.445\t24\n17.455\t20\n")
    with pytest.raises(InputError, match="line 4"):
        rows(columns, ladder=ladder)


def test_the_authors_alignment_is_reproduced_in_any_order_of_samples(shared):
    folder = shared / "data/alignment/bombus-bimaculatus"
    study = curated.read_study(folder)
    theirs = curated.read_rows(study, folder / "gcaligner_published.tsv", "group")
    ours = align(study).members
    assert sorted(ours.tolist()) == sorted(theirs.tolist())
    assert np.array_equal(align(study_of(study.peak_lists[::-1])).members[:, ::-1], ours)
