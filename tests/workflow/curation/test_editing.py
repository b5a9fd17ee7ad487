import random
from dataclasses import asdict

import numpy as np
import pytest

import peakloom as pl
from peakloom import State
from peakloom.workflow.curation.editing import edit, edit_together, go_back_to, redo, undo
from peakloom.workflow.edits.anchors import anchor_of, find_row
from peakloom.workflow.edits.cell_commands import (
    AddPeak,
    MarkAbsent,
    MergePeaks,
    Reintegrate,
    RemovePeak,
)
from peakloom.workflow.edits.hand_commands import CutPeak, Integrate, Remeasure
from peakloom.workflow.edits.label_commands import Accept, Comment, MarkLandmark, Rename
from peakloom.workflow.edits.replay import COMMANDS
from peakloom.workflow.edits.row_commands import (
    ChangeIon,
    DeleteGroup,
    MergeGroups,
    NewGroup,
    SplitGroup,
)
from peakloom.workflow.results.project import result_with_history


def state_of(path, number=None):
    """All that a reader can see, as plain values. It also checks what must always hold."""
    with pl.Project(path) as project:
        result = project.result(number)
        table, cells = result.table, result.table.cells
        rows = {}
        for row, feature in enumerate(table.features):
            profiles = table.profiles[row]
            areas = pl.integrate(profiles, cells.start_seconds[row], cells.end_seconds[row])
            known = np.isfinite(areas) & (cells.state[row] >= State.DETECTED)
            assert areas[known] == pytest.approx(cells.area[row, known], rel=1e-4, abs=1e-3)
            arrays = {k: v for k, v in vars(cells).items() if k != "quality"} | cells.quality
            rows[feature.number] = {
                **asdict(feature),
                "spectrum": feature.spectrum and feature.spectrum.intensity.tolist(),
                "profiles": profiles.intensity.tolist(),
                "cells": {k: np.nan_to_num(v[row], nan=-1).tolist() for k, v in arrays.items()},
            }
        groups = {tuple(row) for row in result.alignment.members.tolist()}
        assert {tuple(row) for row in cells.peak.tolist() if max(row) >= 0} <= groups
        assert len(rows) == len(table.features)
        return rows


def cells_of(study, number, name="area"):
    """In the order s1, s2, s10."""
    return state_of(study.project)[number]["cells"][name]


def history_of(path):
    with pl.Project(path) as project:
        return result_with_history(project)[2]


@pytest.fixture
def toy(study):
    study.run()
    return study


def test_labels_and_a_deletion_leave_the_other_numbers_and_reach_exports(toy):
    for command in (Rename(2, " Mine "), Comment(2, "odd"), Accept(2), DeleteGroup(1)):
        edit(toy.project, command)
    rows = state_of(toy.project)
    assert list(rows) == [2, 3]
    assert (rows[2]["name"], rows[2]["comment"]) == ("Mine", "odd")
    assert rows[2]["quality"]["accepted"] == 1
    edit(toy.project, MarkAbsent(2, "s1"))
    toy.run()
    assert toy.table()["states"][0] == ["ABSENT", "BACKFILLED", "DETECTED"]


def test_a_split_and_a_merge_are_inverses(toy):
    first = cells_of(toy, 1)
    edit(toy.project, SplitGroup(1, ("s2",)))
    assert list(state_of(toy.project)) == [1, 4, 2, 3]
    assert (cells_of(toy, 1), cells_of(toy, 4)) == ([first[0], -1, first[2]], [-1, first[1], -1])
    edit(toy.project, MergeGroups(1, 4))
    assert cells_of(toy, 1) == first
    edit(toy.project, NewGroup("s1", 0))
    assert list(state_of(toy.project)) == [1, 5, 2, 3]
    edit(toy.project, AddPeak(1, "s1", 0))
    assert list(state_of(toy.project)) == [1, 2, 3]
    assert cells_of(toy, 1, "peak") == [0, 0, 0]


@pytest.mark.parametrize(("add_up", "share"), [(False, 1), (True, 1.5)])
def test_conflicts_of_a_merge_are_reported(study, add_up, share):
    study.run(study.add_run("one", [(20, 73, 500), (60, 73, 1000)]))
    (larger,) = cells_of(study, 2)
    edit(study.project, MergeGroups(1, 2, add_up))
    assert cells_of(study, 1) == [pytest.approx(share * larger, rel=1e-3)]
    assert history_of(study.project)[0].summary.endswith(" in one")


def test_merged_peaks_add_up_and_cannot_count_twice(study):
    study.run(study.add_run("one", [(20, 73, 500), (60, 73, 1000)]))
    both = cells_of(study, 1)[0] + cells_of(study, 2)[0]
    edit(study.project, MergePeaks(1, "one", 1))
    assert list(state_of(study.project)) == [1]
    assert cells_of(study, 1) == [pytest.approx(both, rel=1e-3)]
    with pytest.raises(pl.UsageError, match="merged into feature 1"):
        edit(study.project, NewGroup("one", 1))


def test_integration_keeps_the_area_of_unchanged_bounds_and_halves_half_a_peak(toy):
    area, start, end = (cells_of(toy, 1, n)[0] for n in ("area", "start_seconds", "end_seconds"))
    edit(toy.project, Reintegrate(1, {"s1": (start, 20)}))
    assert cells_of(toy, 1)[0] == pytest.approx(area / 2)
    edit(toy.project, Reintegrate(1, {"s1": (start, end)}))
    assert (cells_of(toy, 1)[0], cells_of(toy, 1, "state")[0]) == (area, State.MANUAL)


def test_a_cell_without_a_profile_is_integrated_on_the_raw_trace(toy):
    area = cells_of(toy, 1)[0]
    edit(toy.project, RemovePeak(1, "s1"))
    edit(toy.project, Reintegrate(1, {"s1": (19.5, 20.5)}))
    edit(toy.project, Reintegrate(1, {"s1": (10, 30)}))
    assert cells_of(toy, 1)[0] == pytest.approx(area, rel=0.02)
    assert cells_of(toy, 1, "rt_seconds")[0] == pytest.approx(20)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (DeleteGroup(9), "no feature 9"),
        (MarkAbsent(1, "s9"), "no sample called 's9'"),
        (NewGroup("s1", 7), "s1 has no peak 7"),
        (ChangeIon(1, 500), "has no m/z 500"),
        (MergeGroups(1, 2), "no spectrum has both"),
        (SplitGroup(1, ("s1", "s2", "s10")), "on each side"),
        (Reintegrate(1, {"s1": (30, 10)}), "start before"),
        (Reintegrate(3, {"s10": (9000, 9010)}), "neither a profile nor raw signal"),
    ],
)
def test_an_impossible_edit_is_explained_and_not_logged(toy, command, message):
    with pytest.raises(pl.UsageError, match=message):
        edit(toy.project, command)
    assert history_of(toy.project) == ()


def test_edits_follow_into_a_result_with_more_samples_or_say_why_not(toy, recorder):
    for command in (DeleteGroup(1), SplitGroup(2, ("s10",)), Rename(4, "Half"), Comment(3, "x")):
        edit(toy.project, command)
    before = state_of(toy.project)
    toy.add_run("s0", [(8, 50, 900), (20, 73, 700), (50, 91, 600)])
    toy.run()
    rows = state_of(toy.project).values()
    assert sorted((r["quant_mz"], r["name"] or "", r["comment"] or "") for r in rows) == [
        *((50, "", ""), (91, "", ""), (91, "Half", ""), (147, "", "x"))
    ]
    edit(toy.project, MarkAbsent(next(r["number"] for r in rows if r["comment"]), "s1"))
    assert state_of(toy.project, 1) == before

    toy.add_run("s1", [(20, 73, 1000), (50, 91, 400)])
    toy.add_run("s2", [(21, 73, 1500), (51, 91, 30)])
    toy.run(replace=True, monitor=recorder)
    lost = [entry.summary for entry in history_of(toy.project) if entry.problem]
    assert lost[0] == "Comment on feature 3"
    assert sum("could not follow" in warning for warning in recorder.warnings) == len(lost) == 2


def test_several_commands_are_one_edit_or_none_and_follow_one_by_one(toy):
    before = state_of(toy.project)
    with pytest.raises(pl.UsageError, match="no feature 9"):
        edit_together(toy.project, [DeleteGroup(1), DeleteGroup(9)], "Delete 2 features")
    edit_together(toy.project, [], "Nothing")
    assert history_of(toy.project) == ()
    edit_together(toy.project, [DeleteGroup(3), DeleteGroup(1), Rename(2, "Kept")], "Tidy")
    assert [row["name"] for row in state_of(toy.project).values()] == ["Kept"]
    undo(toy.project)
    assert state_of(toy.project) == before
    redo(toy.project)
    toy.add_run("s1", [(20, 73, 1000), (50, 91, 400)])
    toy.add_run("s2", [(21, 73, 1500), (51, 91, 30)])
    toy.run(replace=True)
    assert [row["name"] for row in state_of(toy.project).values()] == ["Kept"]
    (entry,) = history_of(toy.project)
    assert entry.summary == "Tidy"
    assert entry.problem.startswith("1 of its 3 steps did not, such as: Delete feature 3.")


def test_a_deleted_twin_does_not_take_the_real_compound_with_it(study):
    study.run(study.write("a.toy", "peaks", lists={"a": [(20, 73, 900)]}))
    with pl.Project(study.project) as project:
        alone = project.result().table
    arrays = {k: v.repeat(2, axis=0) for k, v in vars(alone.cells).items() if k != "quality"}
    cells = pl.Cells(**arrays | {"rt_seconds": [[20], [21]]})
    twins = pl.FeatureTable(samples=alone.samples, features=alone.features * 2, cells=cells)
    found = [find_row(alone, anchor_of(twins, row), same_result=False) for row in (0, 1)]
    assert found == [0, None]


def test_another_ion_rescales_by_the_spectrum(tmp_path):
    path = tmp_path / "study.peakloom"
    peaks = tmp_path / "one.msp"
    peaks.write_text("Name: a\nRT: 2.5\nArea: 1500\nNum Peaks: 2\n73 1000; 147 500;\n")
    pl.run(peaks, project=path)
    areas = []
    for mz in (73, 147):
        edit(path, ChangeIon(1, mz))
        with pl.Project(path) as project:
            table = project.result().table
        areas.append((table.features[0].quant_mz, table.cells.area[0, 0]))
    assert areas == [(73, pytest.approx(1000)), (147, pytest.approx(500))]


def test_merged_peaks_bring_their_spectra_together(tmp_path):
    path, peaks = tmp_path / "study.peakloom", tmp_path / "one.msp"
    record = "Name: a\nRT: {}\nArea: 1500\nNum Peaks: 2\n73 1000; {} 500;\n\n"
    peaks.write_text(record.format(2.5, 147) + record.format(3.5, 91))
    pl.run(peaks, project=path)
    edit(path, MergeGroups(1, 2, True))
    with pl.Project(path) as project:
        (feature,) = project.result().table.features
    spectrum = feature.spectrum
    assert spectrum.mz.tolist() == [73, 91, 147]
    assert spectrum.intensity / spectrum.intensity[0] == pytest.approx([1, 0.25, 0.25])


def test_a_new_edit_ends_what_could_be_redone(toy):
    edit(toy.project, DeleteGroup(1))
    undo(toy.project)
    undo(toy.project)
    edit(toy.project, DeleteGroup(2))
    redo(toy.project)
    assert list(state_of(toy.project)) == [1, 3]


@pytest.fixture
def rich(study):
    """Compounds that share their ion, so that any two can be merged."""
    for n in range(3):
        compounds = [(t + n, 73, 300 + 10 * t) for t in range(10, 100, 14) if (t + n) % 5]
        study.add_run(("s1", "s2", "s10")[n], compounds)
    study.run()
    return study


def random_command(chance, rows):
    feature, other = chance.choice(list(rows)), chance.choice(list(rows))
    sample, peak = chance.choice(["s1", "s2", "s10"]), chance.randrange(5)
    seconds = rows[feature]["rt_seconds"]
    bounds = seconds - chance.uniform(0, 5), seconds + chance.uniform(0, 5)
    return chance.choice(
        [
            *(Rename(feature, chance.choice(["a", "b", None])), Comment(feature, "c")),
            *(Accept(feature, chance.choice([(), (sample,)])), DeleteGroup(feature)),
            *(NewGroup(sample, peak), SplitGroup(feature, (sample,)), ChangeIon(feature, 73)),
            *(MergeGroups(feature, other, chance.random() < 0.5), RemovePeak(feature, sample)),
            *(AddPeak(feature, sample, peak), MergePeaks(feature, sample, peak)),
            MarkLandmark(feature, chance.random() < 0.5),
            *(MarkAbsent(feature, sample), Reintegrate(feature, {sample: bounds})),
            Integrate(feature, {sample: bounds}, chance.choice([{}, {sample: (5, 30)}])),
            *(Remeasure(feature, 73), CutPeak(feature, bounds[1])),
        ]
    )


@pytest.mark.parametrize("seed", range(4))
def test_random_edits_are_undone_and_redone_state_by_state(rich, seed):
    chance, states, used = random.Random(seed), [state_of(rich.project)], set()
    while used != COMMANDS.keys():
        rows = states[-1]
        choices = [random_command(chance, rows) for _ in range(12)] if len(rows) > 2 else [None]
        command = next((c for c in choices if c and c.key not in used), choices[0])
        try:
            commands = [command or NewGroup("s1", chance.randrange(5))]
            if chance.random() < 0.2:
                commands.insert(0, Comment(chance.choice(list(rows)), "together"))
            edit_together(rich.project, commands, "Two at once")
        except pl.UsageError:
            assert state_of(rich.project) == rows
        else:
            used.add((command or NewGroup).key)
            states.append(state_of(rich.project))
    assert states[-1] != states[0]
    assert not any(entry.problem for entry in history_of(rich.project))
    for state in reversed(states[:-1]):
        undo(rich.project)
        assert state_of(rich.project) == state
    redo(rich.project)
    assert state_of(rich.project) == states[1]
    go_back_to(rich.project, len(states) - 1)
    assert state_of(rich.project) == states[-1]
