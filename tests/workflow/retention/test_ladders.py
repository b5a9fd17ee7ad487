import json

import numpy as np
import pytest
from support.listed_study import COMPOUNDS, INDICES, seconds_of
from typer.testing import CliRunner

import peakloom
from peakloom import Flag, InputError, PeakloomError
from peakloom.cli.commands import app
from peakloom_example.compounds import Compound, alkane

ALKANE_MINUTES = [
    *(1.558, 1.856, 2.255, 2.736, 3.269, 3.826, 4.388, 4.933, 5.467, 5.976, 6.463, 6.938, 7.389),
    *(7.823, 8.239, 8.637, 9.024, 9.399, 9.757, 10.102, 10.436, 10.776, 11.140, 11.538, 11.990),
]
FAME_MINUTES = [7.97, 10.70, 13.25, 15.57, 17.67, 19.59, 21.34, 22.96, 24.45, 25.85, 27.15]


def indices(result):
    return [feature.ri for feature in result.table.features]


def markers(shift=0, heaviest_mz=1000):
    compounds = [alkane(n) for n in range(10, 21)]
    cut = [
        Compound("", {mz: x for mz, x in c.ions.items() if mz <= heaviest_mz}) for c in compounds
    ]
    return [(c, seconds_of(100 * n) + shift, 1e6) for n, c in enumerate(cut, start=10)]


def compounds(shift=0):
    return [(c, seconds_of(c.ri) + shift, 1e5) for c in COMPOUNDS]


def test_a_table_gives_indices_and_is_remembered_without_a_new_table(listed):
    assert indices(listed.run(listed.usual_peaks())) == [None] * len(INDICES)
    result = listed.run(ladder=listed.ladder(carbons=range(11, 21)))
    assert not listed.report.tabulated
    assert indices(result) == pytest.approx(INDICES)
    assert [f.flags for f in result.table.features[:2]] == [(Flag.OUTSIDE_LADDER,), ()]
    assert indices(listed.run(listed.usual_peaks(["d"], name="more.csv"))) == pytest.approx(INDICES)


@pytest.mark.parametrize(("scale", "unit", "line"), [(1 / 60, "minutes", 12), (60, "seconds", 2)])
def test_a_ladder_in_the_wrong_unit_is_refused_with_its_line(listed, scale, unit, line):
    listed.run(listed.usual_peaks(), ladder=listed.ladder())
    with pytest.raises(InputError, match=rf"wrong.csv, line {line}: .* look like {unit}"):
        listed.run(ladder=listed.ladder("wrong.csv", scale=scale))
    assert indices(listed.result()) == pytest.approx(INDICES)


def test_the_scale_can_be_changed_later(listed):
    listed.run(listed.usual_peaks(), ladder=listed.ladder())
    kovats = listed.run(settings={"ri.scale": "kovats", "ri.dead_time_seconds": 40})
    assert indices(kovats)[0] == pytest.approx(1000 + 100 * np.log(90 / 60) / np.log(120 / 60))
    assert indices(listed.run(settings={"ri.scale": "fiehn"}))[0] == pytest.approx(
        381020 + 106200 / 4
    )
    with pytest.raises(PeakloomError, match="dead_time_seconds must be less"):
        listed.run(settings={"ri.scale": "kovats", "ri.dead_time_seconds": 400})


def test_each_batch_uses_its_own_ladder_run(listed):
    peaks = listed.peaks({"a": compounds(), "b": compounds(20), "l1": markers(), "l2": markers(20)})
    rows = [
        ["sample", "type", "batch"],
        ["a", "", 1],
        ["b", "", 2],
        ["l1", "ladder", 1],
        ["l2", "ladder", 2],
    ]
    result = listed.run(peaks, samples=listed.table("sheet.csv", rows))
    assert result.table.samples == ("a", "b")
    assert indices(result) == pytest.approx(INDICES)


def test_aligning_on_indices_bridges_a_shift_too_large_for_times(listed):
    peaks = listed.peaks({"a": compounds(), "b": compounds(200)})
    sheet = listed.table("sheet.csv", [["sample", "batch"], ["a", "x"], ["b", "y"]])
    ladders = {"x": listed.ladder("x.csv"), "y": listed.ladder("y.csv", shift=200)}
    near = {"auto.max_shift_seconds": 60}  # otherwise the spectra alone would prove the shift
    by_time = listed.run(peaks, samples=sheet, ladder=ladders, settings=near)
    assert len(by_time.table.features) > len(INDICES)
    result = listed.run(settings={**near, "ri.align": True})
    assert indices(result) == pytest.approx(INDICES)
    assert np.diff(result.table.cells.rt_seconds).ravel() == pytest.approx([200] * len(INDICES))
    assert result.alignment.warps[1].correct([500.0]) == pytest.approx([300], abs=0.5)
    with pytest.raises(InputError, match="no sample is in the batch 'z'"):
        listed.run(ladder={"z": ladders["x"]})


def test_aligning_on_indices_needs_ladders_and_is_not_remembered_if_it_fails(listed):
    with pytest.raises(PeakloomError, match="needs a ladder for every sample"):
        listed.run(listed.usual_peaks(), settings={"ri.align": True})
    assert len(listed.run().table.features) == len(INDICES)


def test_spiked_markers_give_each_sample_its_own_ladder(listed):
    peaks = listed.peaks({name: compounds(s) + markers(s) for name, s in {"a": 0, "b": 9}.items()})
    result = listed.run(peaks, settings={"ri.spiked": "alkanes"})
    assert [c.sample for c in result.calibrations] == ["a", "b"]
    assert indices(result) == pytest.approx(sorted([*INDICES, *range(1000, 2001, 100)]))


def test_uncertain_carbon_numbers_are_asked_for_and_never_guessed(listed):
    run = listed.peaks({"alkanes": markers(heaviest_mz=120)}, "alkanes.csv")
    with pytest.raises(InputError, match=r"11 alkanes were found.*ri\.first_carbon"):
        peakloom.find_ladder(run)
    found = peakloom.find_ladder(run, settings={"ri.first_carbon": 8, "ri.carbon_step": 2})
    assert [marker.ri for marker in found.ladder.markers] == list(range(800, 2801, 200))


def test_a_carbon_number_that_the_spectra_contradict_is_refused(listed):
    run = listed.peaks({"alkanes": markers()}, "alkanes.csv")
    with pytest.raises(InputError, match="start with C10"):
        peakloom.find_ladder(run, settings={"ri.first_carbon": 9})
    with pytest.raises(InputError, match="no series of alkanes or FAMEs"):
        peakloom.find_ladder(listed.usual_peaks(["a"]))


def test_the_printed_ladder_reads_back(listed):
    run = listed.peaks({"alkanes": markers()}, "alkanes.csv")
    (saved := listed.folder / "saved.tsv").write_text(
        CliRunner().invoke(app, ["ladder", str(run)]).stdout
    )
    printed = json.loads(CliRunner().invoke(app, ["ladder", str(saved), "--json"]).stdout)
    assert [m["rt_seconds"] for m in printed["markers"]] == pytest.approx(
        [t for _, t, _ in markers()], abs=0.01
    )


def test_real_alkanes_give_a_real_samples_indices(shared, listed):
    folder = shared / "data/studies/ladders"
    result = listed.run(folder / "FKB-FA-060-A1.mzML", ladder=folder / "FKB-FA-060-RI.mzML")
    found = result.calibrations[0].ladder.markers
    assert [marker.ri for marker in found] == list(range(1000, 3401, 100))
    assert [marker.rt_seconds / 60 for marker in found] == pytest.approx(ALKANE_MINUTES, abs=0.01)
    for expected in (1201, 1271, 1730, 1893):
        assert np.abs(np.array(indices(result)) - expected).min() < 3


def test_real_fames_leave_out_the_unsaturated_esters(shared):
    found = peakloom.find_ladder(shared / "data/studies/ladders/fames.D")
    assert [m.rt_seconds / 60 for m in found.ladder.markers] == pytest.approx(
        FAME_MINUTES, abs=0.02
    )
    assert (found.scale, found.ladder.markers[0].ri) == ("fiehn", 262320)
