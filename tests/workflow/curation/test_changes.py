"""Edits of the sheet, ladders, hits and settings share the table's log of edits."""

import random
from dataclasses import replace

import numpy as np
import pytest
from support.listed_study import COMPOUNDS

import peakloom as pl
from peakloom.analysis.settings import SearchSettings
from peakloom.workflow.curation import ladder_changes, settings_changes, sheet_changes
from peakloom.workflow.curation.editing import edit, go_back_to, switch_result
from peakloom.workflow.edits.label_commands import Comment, MarkLandmark
from peakloom.workflow.edits.row_commands import DeleteGroup
from peakloom.workflow.libraries import hit_changes
from peakloom.workflow.pipeline import reprocessing
from peakloom.workflow.results.project import result_with_history


def state_of(path):
    with pl.Project(path) as project:
        _, result, history = result_with_history(project)
        seen = {
            "sheet": project.samples(),
            "columns": result.table.samples,
            "rows": [(f.number, f.name, f.ri, f.comment) for f in result.table.features],
            "areas": np.nan_to_num(project.statistics().area).round(3).tolist(),
            "choices": settings_changes.remembered_choices(path),
        }
    return seen, sum(not entry.edit.undone for entry in history)


def random_changes(listed, chance):
    path, seen = listed.project, state_of(listed.project)[0]
    sample, number = chance.choice(seen["columns"]), chance.choice(seen["rows"])[0]
    search = SearchSettings(hits=chance.randrange(1, 9))
    ladder = listed.ladder(shift=chance.randrange(9))
    return {
        "sheet": lambda: sheet_changes.edit_samples(
            path, {sample: {"group": str(chance.random())}}
        ),
        "ladder": lambda: ladder_changes.give_ladder_file(path, ladder, (None, None)),
        "no ladder": lambda: ladder_changes.take_back_ladder(path, (None, None)),
        "search": lambda: hit_changes.search_project(
            path, [listed.library()], search, pl.Monitor()
        ),
        "no names": lambda: hit_changes.clear_hits(path),
        "standard": lambda: settings_changes.use_as_internal_standard(path, number),
        "comment": lambda: edit(path, Comment(number, str(chance.random()))),
        "remove": lambda: reprocessing.remove_samples(path, [sample]),
        "by landmarks": lambda: reprocessing.align_by_landmarks(path),
        "no landmarks": lambda: reprocessing.align_without_landmarks(path),
    }


@pytest.mark.parametrize("seed", range(3))
def test_changes_of_every_kind_are_undone_and_redone_state_by_state(listed, seed):
    areas = np.random.default_rng(seed).uniform(1e4, 1e5, (len(COMPOUNDS), 5))
    listed.run(listed.usual_peaks("abcde", areas), libraries=listed.library())
    chance, states = random.Random(seed), {0: state_of(listed.project)[0]}
    kinds = list(random_changes(listed, chance)) * 2
    chance.shuffle(kinds)
    for kind in kinds:
        random_changes(listed, chance)[kind]()
        state, count = state_of(listed.project)
        assert states.setdefault(count, state) == state, f"{kind} changed something unlogged"
    assert len(states) > 12
    for count in (*reversed(states), *states):
        go_back_to(listed.project, count)
        assert state_of(listed.project) == (states[count], count)


def test_cleared_names_stay_away_until_a_library_is_given(listed):
    listed.run(listed.usual_peaks(), libraries=listed.library())
    listed.run(listed.usual_peaks("d", name="d.csv"))
    hit_changes.clear_hits(listed.project)
    assert not any(f.name for f in listed.run(listed.usual_peaks("e", name="e.csv")).table.features)
    assert all(f.name for f in listed.run(libraries=listed.library()).table.features)
    assert all(f.name for f in listed.run(listed.usual_peaks("f", name="f.csv")).table.features)


def test_the_internal_standard_stays_one_compound_in_every_result(listed):
    areas = np.random.default_rng(0).uniform(1e4, 1e5, (len(COMPOUNDS), 3))
    areas[0] = 0
    listed.run(listed.usual_peaks(areas=areas))
    settings_changes.use_as_internal_standard(listed.project, 3)
    listed.run(listed.usual_peaks("def", name="more.csv"))  # its first compound shifts the numbers
    assert settings_changes.remembered_choices(listed.project).statistics.internal_standard == "4"
    with pl.Project(listed.project) as project:
        assert np.ptp(project.statistics(1).area[2]) == pytest.approx(0, abs=1e-6)
    switch_result(listed.project, 1)
    assert settings_changes.remembered_choices(listed.project).statistics.internal_standard == "3"


def test_ignored_masses_and_a_mass_range_change_the_scores(listed):
    spoiled = [replace(c, ions={**c.ions, 900: 5.0}) for c in COMPOUNDS]
    listed.run(listed.usual_peaks(compounds=spoiled))
    wide = replace(COMPOUNDS[0], name="Heavy", ions={40: 1.0, 950: 1.0})
    options = {"libraries": listed.library([*COMPOUNDS, wide])}

    def named(**settings):
        settings = {f"search.{name}": value for name, value in settings.items()}
        features = listed.run(settings=settings, **options).table.features
        return sum(feature.name is not None for feature in features)

    assert named() == 0
    assert named(ignore_mz="900") == len(COMPOUNDS)
    assert named(ignore_mz="", max_mz=899) == len(COMPOUNDS)
    assert named(min_mz=890) == 0


def test_a_deleted_result_gives_its_space_back_and_the_rest_stays(study):
    study.run()
    edit(study.project, DeleteGroup(1))
    for threshold in range(60, 160, 10):
        last = study.run(settings={"auto.threshold": threshold}).result
    table, size = study.table(), study.project.stat().st_size
    with pytest.raises(pl.UsageError, match="is the current one"):
        pl.delete_results(study.project, [1, last])
    assert study.project.stat().st_size == size
    pl.delete_results(study.project, range(1, last))
    assert study.project.stat().st_size < size
    pl.export(study.project, out=study.out)
    assert study.table() == table and len(table["rt_seconds"]) < 3
    assert study.run().result == last + 1  # a number is never used twice


def test_a_landmark_that_was_unmade_is_not_exported(listed):
    listed.run(listed.usual_peaks())
    counts = []
    for used in (True, False):
        edit(listed.project, MarkLandmark(2, used))
        pl.export(listed.project, out=listed.folder / "is.txt", format="fragmentalign-standards")
        counts.append(len((listed.folder / "is.txt").read_text("utf-8").splitlines()) - 1)
    assert counts == [len(COMPOUNDS), len(COMPOUNDS) - 1]
