from dataclasses import replace

import numpy as np
import pytest
from support import quirks
from support.simulated import SHORT, compounds, simulated_run

from peakloom import Acquisition, Run
from peakloom_example.runs import Elution

A, B = compounds(2)
RUN = simulated_run([Elution(A, 150, 3e5), Elution(B, 250, 3e7)])


def test_an_ordinary_run_is_left_as_it_is():
    found = Acquisition.of(RUN)
    assert found.run is RUN
    assert (found.gaps, found.rounding_seconds, found.interleaved) == ((), None, 0)
    assert not found.zigzag
    (group,) = found.groups
    assert (group.low_mz, group.high_mz, group.ions) == (40, 350, None)


def test_scans_that_are_empty_between_peaks_were_looked_at():
    quiet = replace(SHORT, bleed=0, noise=0)
    run = simulated_run([Elution(A, 150, 3e5), Elution(B, 250, 3e5)], instrument=quiet)
    assert not run.total_ion_current()[400]
    assert Acquisition.of(run).looked_at([A.base_mz], [200]).all()


@pytest.mark.parametrize(
    "quirk", [quirks.without_scans, quirks.with_empty_scans, quirks.with_placeholders]
)
def test_a_gap_is_found_however_it_was_written(quirk):
    found = Acquisition.of(quirk(RUN, 180, 200))
    assert found.gaps == ((180, 200),)
    assert found.run.rt_seconds[0] == 100
    looked = found.looked_at([73], [99, 100, 180, 190, 200, 301])
    assert looked.tolist() == [[False, True, True, False, True, False]]


@pytest.mark.parametrize("step", [0.06, 0.6, 1.0])
def test_rounded_times_are_restored(step):
    found = Acquisition.of(quirks.with_rounded_times(RUN, step))
    assert (found.rounding_seconds, found.gaps) == (step, ())
    assert found.run.rt_seconds == pytest.approx(RUN.rt_seconds, abs=step / 6)


def test_times_that_truly_vary_are_kept():
    times = 100 + np.cumsum(np.random.default_rng(0).uniform(0.2, 0.3, len(RUN)))
    assert Acquisition.of(replace(RUN, rt_seconds=times)).run.rt_seconds.tolist() == list(times)


def test_selected_ions_between_full_scans_are_left_out():
    found = Acquisition.of(quirks.with_interleaved_sim(RUN, [73, 91]))
    assert found.interleaved == len(RUN)
    assert found.run.total_ion_current().tolist() == RUN.total_ion_current().tolist()


def test_groups_of_selected_ions_that_take_turns_are_joined():
    first = quirks.as_sim(RUN, {0: [57, 73]})
    found = Acquisition.of(quirks.with_interleaved_sim(first, [91, 207]))
    assert (len(found.run), found.groups[0].ions) == (len(RUN), (57, 73, 91, 207))


def test_each_group_of_selected_ions_has_its_time():
    found = Acquisition.of(quirks.as_sim(RUN, {0: [57, 73], 200: [73, 91, 207]}))
    assert [(g.start_seconds, g.ions) for g in found.groups] == [
        (100, (57, 73)),
        (200, (73, 91, 207)),
    ]
    looked = found.looked_at([57, 60, 73], [150, 250])
    assert looked.tolist() == [[True, False], [False, False], [True, True]]


def test_zeros_that_a_converter_filled_in_are_not_readings():
    scans = quirks.scans_of(quirks.as_sim(RUN, {0: [57, 73, 91, 207]}))
    filled = [(t, mz, y * ((mz < 80) == (t < 200))) for t, mz, y in scans]
    groups = Acquisition.of(quirks.run_of(filled)).groups
    assert [group.ions for group in groups] == [(57, 73), (91, 207)]


def test_a_range_that_changes_along_the_run_is_followed():
    found = Acquisition.of(quirks.keeping(RUN, lambda seconds, mz: (seconds < 200) | (mz > 49.5)))
    assert [(g.start_seconds, g.low_mz) for g in found.groups] == [(100, 40), (200, 50)]


def test_scans_that_alternate_in_another_way_are_reported():
    gain = np.repeat(1 + np.arange(len(RUN)) % 2, np.diff(RUN.offsets))
    assert Acquisition.of(replace(RUN, intensity=RUN.intensity * gain)).zigzag


@pytest.mark.parametrize("scans", [0, 1, 2, 50])
def test_a_run_with_no_points_has_looked_at_nothing(scans):
    empty = Run(rt_seconds=np.arange(scans), offsets=np.zeros(scans + 1), mz=[], intensity=[])
    assert not Acquisition.of(empty).looked_at([73], [0, 1]).any()
