import pytest
from support.listed_study import COMPOUNDS, seconds_of

import peakloom
from peakloom import Monitor, Peak, PeakList, Spectrum
from peakloom.numerics.homologues import ladder_like
from peakloom.workflow.retention.ladder_runs import LadderRun, ladder_runs
from peakloom_example.compounds import alkane

USUAL = [(c, seconds_of(c.ri), 1e5) for c in COMPOUNDS]
ALKANES = [(alkane(n), seconds_of(100 * n), 1e6) for n in range(10, 21)]


class Listener(Monitor):
    def __init__(self):
        self.warnings = []

    def warn(self, message):
        self.warnings.append(message)


def esters(saturated, others=()):
    """Each maps an acid's carbons to its area."""
    peaks = []
    for n, area in saturated.items():
        mass = 14 * n + 46
        spectrum = Spectrum([43, 74, 87, mass - 31, mass], [30, 100, 60, 8, 9])
        peaks.append(Peak(rt_seconds=60 * n, area=area, spectrum=spectrum))
    unsaturated = Spectrum([41, 55, 69, 74, 83], [70, 100, 70, 50, 50])
    peaks += [
        Peak(rt_seconds=60 * n - 9, area=a, spectrum=unsaturated) for n, a in dict(others).items()
    ]
    return PeakList(peaks)


def test_fames_of_like_size_are_a_ladder():
    found = ladder_like(esters({n: 100 + 5 * n for n in range(8, 26, 2)}, {16: 40, 18: 90}))
    assert (found.series.name, found.carbons) == ("fames", tuple(range(8, 26, 2)))


@pytest.mark.parametrize(
    "fat",
    [
        esters({6: 2, 8: 1.3, 10: 3, 12: 3.5, 14: 11, 15: 1, 16: 30, 17: 0.6, 18: 11}, {18: 24}),
        esters({6: 0.6, 8: 8, 10: 6, 12: 47, 14: 18, 16: 9, 18: 3}, {18: 7}),
        esters({14: 2, 16: 3, 18: 3, 20: 2, 22: 3, 24: 2}, {18: 80}),
    ],
    ids=["milk", "coconut", "seed oil"],
)
def test_a_fat_that_has_the_series_is_none(fat):
    assert ladder_like(fat) is None


def test_a_ladder_among_the_samples_is_named_with_the_way_out(listed):
    heard = Listener()
    listed.run(listed.peaks({"a": USUAL, "b": USUAL, "mix": ALKANES}), monitor=heard)
    (warning,) = (line for line in heard.warnings if "looks like a ladder" in line)
    assert warning.startswith("mix ") and "mix,ladder" in warning
    assert ladder_runs(listed.project) == [LadderRun("mix", "11 n-alkanes, C10 to C20")]

    sheet = listed.table("sheet.csv", [["sample", "type"], ["mix", "ladder"]])
    result = listed.run(samples=sheet)
    assert result.table.samples == ("a", "b") and result.calibrations
    assert ladder_runs(listed.project) == []


def test_a_study_of_waxes_has_no_ladder_run(listed):
    peaks = listed.peaks({"a": ALKANES, "b": ALKANES, "c": USUAL})
    peakloom.run(peaks, project=listed.project)
    assert ladder_runs(listed.project) == []
