import pickle

import numpy as np
import pytest

from peakloom import Context, InputError, Peak, PeakList, PeakloomError, Sample, Spectrum, Study
from peakloom_plugins.aligners.fragmentalign import FragmentAlignAligner, Settings, grouping

FALLING = (100, 50, 25, 12, 6)
SWAPPED = (100, 50, 25, 6, 12)  # like FALLING, with a lower score


def peak(seconds, compound=0, intensity=FALLING, **fields):
    mz = 50 + 10 * compound + np.arange(len(intensity))
    return Peak(rt_seconds=seconds, spectrum=Spectrum(mz, intensity), **fields)


class Listening(Context):
    def __init__(self):
        self.warnings, self.tasks = [], 0

    def warn(self, message):
        self.warnings.append(message)

    def map(self, function, arguments):
        for argument in arguments:
            self.tasks += 1
            yield pickle.loads(pickle.dumps(function))(pickle.loads(pickle.dumps(argument)))


def align(*lists, context=None, **settings):
    samples = [Sample(name=f"s{n}") for n in range(len(lists))]
    study = Study(samples=samples, peak_lists=list(map(PeakList, lists)))
    return FragmentAlignAligner().align(study, Settings(**settings), context or Context())


def rows(*lists, **settings):
    return align(*lists, **{"use_standards": False} | settings).members.tolist()


def test_the_best_score_wins_over_the_nearest_time():
    assert rows([peak(10, 0, SWAPPED), peak(11.5)], [peak(10)]) == [[0, -1], [1, 0]]


def test_a_better_peak_displaces_an_earlier_one_into_a_new_row():
    assert rows([peak(10)], [peak(9, 0, SWAPPED), peak(11)]) == [[-1, 0], [0, 1]]


def test_between_equal_scores_the_nearer_wins():
    assert rows([peak(10)], [peak(9), peak(10.5)]) == [[-1, 0], [0, 1]]


def test_rows_are_sorted_by_mean_time():
    assert rows([peak(10), peak(10.5, 1)], [peak(12), peak(10.5, 1)]) == [[1, 1], [0, 0]]


def test_strict_needs_a_match_with_every_member():
    drifting = [peak(10)], [peak(11.5)], [peak(13)]
    assert rows(*drifting) == rows(*drifting, mode="strict", range=3) == [[0, 0, 0]]
    assert rows(*drifting, mode="strict") == [[0, 0, -1], [-1, -1, 0]]


def test_rejected_peaks_get_no_row():
    peaks = [peak(10, area=100), peak(20, area=9), peak(30, area=10), peak(40, 0, (9, 5))]
    peaks += [peak(50, area=1e6, ignored=True), Peak(rt_seconds=60)]
    assert rows(peaks) == [[0], [1], [2]]
    assert rows(peaks, intensity_cutoff=0.1) == [[0], [2]]


# The second sample is late by 4 s at first and by 8 s at last. Two isomers lie between.
EARLY = [peak(100, 1), peak(147), peak(153), peak(200, 2)]
LATE = [peak(104, 1), peak(152.9), peak(159.1), peak(208, 2)]
RIGHT = [[0, 0], [1, 1], [2, 2], [3, 3]]


def test_standards_correct_the_times_between_them():
    early, late = [EARLY[0], peak(150, 3), EARLY[3]], [LATE[0], peak(156, 3), LATE[3]]
    alignment = align(early, late, [peak(102, 1), peak(204, 2)])
    assert alignment.members.tolist() == [[0, 0, 0], [1, 1, -1], [2, 2, 1]]
    assert alignment.estimates["endogenous_standards"] == 2
    assert alignment.warps[1].correct([0, 104, 156, 308]) == pytest.approx([-2, 102, 153, 304])
    assert len(rows(early, late)) == 6


def test_the_first_step_has_its_own_range_and_mode():
    drifting, context = ([peak(10)], [peak(17)], [peak(24)]), Listening()
    assert len(align(*drifting)) == 1
    assert len(align(*drifting, standards_range=6)) == 3
    assert len(align(*drifting, standards_mode="strict", context=context)) == 3
    assert "retention is not corrected" in context.warnings[0]


def test_a_standard_that_changes_places_is_left_out():
    first = [peak(10, 1), peak(12, 2), peak(13, 3), peak(14, 4)]
    second = [peak(16, 1), peak(12, 2), peak(13, 3), peak(14, 4)]
    assert align(first, second).warps[1].observed_seconds.tolist() == [12, 13, 14]


def test_edited_standards_replace_the_first_step(tmp_path):
    path = tmp_path / "standards.txt"
    path.write_text("RT\tComment\tFA_s1(9-1.0E-4).txt\tS0\n102\tgood\t0\t0\n204\t\t3\t3\n")
    assert align(EARLY, LATE).members.tolist() != RIGHT  # the isomers make a false standard
    assert align(EARLY, LATE, standards=path).members.tolist() == RIGHT


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("RT\ts0\n102\t0\n", "line 1: there is no column for s1"),
        ("s0\ts1\n0\t0\n3\t4\n", "line 3, column 's1': there is no peak 4 among 4"),
        ("RT\ts0\ts1\n300\t0\t0\n", "line 2, column 'RT': .*its peaks are at 102 s"),
        ("s0\ts1\n", "lists no standards"),
        ("a\tb\n0\t0\n", "no header row that names the samples"),
    ],
)
def test_wrong_standards_are_explained(tmp_path, text, message):
    (tmp_path / "s.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        align(EARLY, LATE, standards=tmp_path / "s.txt")


@pytest.mark.parametrize("use_standards", [False, True])
def test_on_indices_the_warps_are_still_in_seconds(use_standards):
    first = [peak(100, 1, ri=1000), peak(200, 2, ri=1200)]
    second = [peak(160, 1, ri=1000), peak(290, 2, ri=1200)]
    alignment = align(first, second, scale="ri", use_standards=use_standards)
    assert alignment.members.tolist() == [[0, 0], [1, 1]]
    assert alignment.warps[1].correct([160, 225, 290]) == pytest.approx([100, 150, 200])
    assert len(align(first, second)) == 4


def test_lacking_indices_are_explained():
    with pytest.raises(PeakloomError, match=r"peak 0 of s1 \(at 12 s\) has none"):
        align([peak(10, ri=900)], [peak(12)], scale="ri")


def test_nothing_to_align():
    context = Listening()
    assert rows([], [peak(10)], []) == [[-1, 0, -1]]
    assert len(align([], [])) == len(align([], [], scale="ri")) == 0
    assert len(align([peak(10, 0, (9, 5))], context=context)) == 0
    assert "min_ions" in context.warnings[0]


def test_spreading_the_work_changes_nothing(monkeypatch):
    random, context = np.random.default_rng(2), Listening()
    lists = [
        [
            peak(3 * n + random.normal(), n % 2, FALLING * random.lognormal(0, 0.5, 5))
            for n in range(30)
        ]
        for _ in range(11)
    ]
    alone = rows(*lists)
    monkeypatch.setattr(grouping, "PAIRS_WORTH_WORKERS", 0)
    monkeypatch.setattr(grouping, "SAMPLES_PER_TASK", 3)
    assert rows(*lists, context=context) == alone
    assert context.tasks == 4
