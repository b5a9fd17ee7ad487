"""Edits that make the table again, and how they get along with runs and with deleting."""

import sqlite3
from contextlib import closing

import pytest

import peakloom as pl
from peakloom.extensions.plugin_switches import switch_plugin
from peakloom.workflow.curation import settings_changes
from peakloom.workflow.curation.editing import edit, redo, switch_result, undo
from peakloom.workflow.edits.row_commands import DeleteGroup
from peakloom.workflow.pipeline import reprocessing
from peakloom.workflow.results.project import result_with_history

ALL = ["s1", "s2", "s10"]


@pytest.fixture
def toy(study):
    study.run()
    return study


def seen(study):
    """The sheet's samples, the table's, its ions, and the edits in force."""
    with pl.Project(study.project) as project:
        _, result, history = result_with_history(project)
        return (
            [sample.name for sample in project.samples()],
            list(result.table.samples),
            [feature.quant_mz for feature in result.table.features],
            [entry.summary for entry in history if not entry.edit.undone],
        )


def without_first_compound(study):
    return study.write("other.toy", "alignment", samples=ALL, members=[[1, -1, 1], [2, 1, -1]])


def test_edits_follow_a_run_that_returns_to_an_earlier_table(toy):
    reprocessing.remove_samples(toy.project, ["s10"])
    edit(toy.project, DeleteGroup(2))
    report = toy.run()
    assert (report.result, report.tabulated) == (3, False)
    assert seen(toy)[1:3] == (ALL, [73, 147]) and toy.run().result == 3
    with pl.Project(toy.project) as project:
        first, copy = project.result(1).table, project.result(3).table
        assert len(first.features) == 3
        assert first.profiles[0].intensity.tolist() == copy.profiles[0].intensity.tolist()


def test_undoing_an_import_takes_its_peaks_and_samples_back(toy):
    first, names = seen(toy), [*ALL, "x"]
    lists = {name: [(33, 73, 5)] for name in names}
    path = toy.write("other.toy", "alignment", samples=names, members=[[0] * 4], lists=lists)
    reprocessing.import_alignment(toy.project, path)
    imported = seen(toy)
    undo(toy.project)
    assert toy.run().result == 1 and seen(toy) == first
    redo(toy.project)
    assert seen(toy) == imported and imported[0] == names


def test_leaving_an_imported_alignment_is_said(toy, recorder):
    reprocessing.import_alignment(toy.project, without_first_compound(toy))
    reprocessing.remove_samples(toy.project, ["s10"], monitor=recorder)
    assert recorder.warnings[0].startswith("Result 2 was made with an imported alignment,")


def test_going_back_to_the_default_methods_is_said_unless_they_are_named(toy, recorder):
    for named in ({}, {"aligner": "auto", "reviser": "none"}):
        toy.run(aligner="spectral", reviser="complete", monitor=recorder)
        toy.run(monitor=recorder, **named)
    (warning,) = recorder.warnings
    assert "with the aligner spectral and the reviser complete, and stays" in warning


def test_the_internal_standard_outlasts_a_result_that_lacks_it(toy):
    settings_changes.use_as_internal_standard(toy.project, 1)
    with pytest.raises(pl.PeakloomError, match="this result lacks it"):
        reprocessing.import_alignment(toy.project, without_first_compound(toy))
    assert seen(toy)[3][-1] == "Import the alignment other.toy"
    with pl.Project(toy.project) as project:
        assert "feature 1, the internal standard" in project.statistics(1).steps[0]
    switch_result(toy.project, 1)
    assert settings_changes.remembered_choices(toy.project).statistics.internal_standard == "1"


def test_deleting_makes_final_only_what_led_away_from_the_deleted(toy):
    edit(toy.project, DeleteGroup(1))
    reprocessing.remove_samples(toy.project, ["s10"])
    reprocessing.remove_samples(toy.project, ["s2"])
    pl.delete_results(toy.project, [1])
    assert seen(toy)[3] == ["Delete feature 1", "Remove s2"]
    undo(toy.project)
    undo(toy.project)
    assert seen(toy) == (["s1", "s2"], ["s1", "s2"], [73, 91, 147], [])
    with closing(sqlite3.connect(toy.project)) as database:
        assert database.execute("SELECT count(*) FROM signal").fetchone() == (2,)


def test_a_removed_sample_that_undo_can_reach_outlasts_a_deletion(study):
    study.run(settings={"auto.window": 4})
    study.run(study.add_run("late"))
    pl.run(project=study.project, remove="late", settings={"auto.window": 4})
    reprocessing.import_alignment(
        study.project,
        study.write("o.toy", "alignment", samples=["x"], members=[[0]], lists={"x": [(9, 73, 5)]}),
    )
    undo(study.project)
    pl.delete_results(study.project, [2])
    redo(study.project)
    assert seen(study)[0] == [*ALL, "x"]


def test_a_replaced_sample_is_not_corrected_by_the_old_ones_landmarks(toy):
    toy.run(toy.add_run("s2", [(24, 73, 1500), (54, 91, 300), (94, 147, 100)]), replace=True)
    reprocessing.align_by_landmarks(toy.project)
    toy.run(toy.add_run("s2", [(18, 73, 1500), (48, 91, 300), (88, 147, 100)]), replace=True)
    assert seen(toy)[2] == [73, 91, 147]


def test_a_removal_needs_the_methods_but_no_importer_and_fails_as_a_whole(toy):
    toy.run(aligner="spectral")
    first = seen(toy)
    switch_plugin("importer.toy", on=False)
    switch_plugin("aligner.spectral", on=False)
    with pytest.raises(pl.UsageError, match="The aligner spectral is disabled"):
        reprocessing.remove_samples(toy.project, ["s10"])
    assert seen(toy) == first
    switch_plugin("aligner.spectral", on=True)
    assert reprocessing.remove_samples(toy.project, ["s10"]).samples == 2


def test_an_edit_from_a_newer_version_is_named_not_skipped(toy):
    edit(toy.project, DeleteGroup(1))
    with closing(sqlite3.connect(toy.project)) as database, database:
        database.execute("UPDATE edit SET command = 'smooth'")
    with pl.Project(toy.project) as project:
        assert "A newer Peakloom made it" in project.result().notes[0]
