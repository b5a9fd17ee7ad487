import shutil

import pytest
from support import toy_plugins

import peakloom as pl


def forbid(monkeypatch, *methods):
    for plugin, name in methods:
        monkeypatch.setattr(plugin, name, lambda *_, name=name: pytest.fail(f"{name} ran again"))


READ = toy_plugins.ToyImporter, "read"
FIND = toy_plugins.ToyProcessor, "find_peaks"
ALIGN = toy_plugins.ToyAligner, "align"
QUANTIFY = toy_plugins.ToyQuantifier, "quantify"


def test_a_folder_of_runs_becomes_a_table(study):
    report = study.run()
    assert (report.samples, report.features, report.skipped) == (3, 3, ())
    table = study.table()
    assert table["samples"] == ["s1", "s2", "s10"]
    assert table["states"][1:] == [
        ["DETECTED", "BACKFILLED", "DETECTED"],
        ["DETECTED", "DETECTED", "ABSENT"],
    ]
    assert table["areas"][0] == pytest.approx([5000, 7500, 2500], rel=0.03)


def test_a_result_records_how_it_was_made(study):
    study.run(reviser="complete", settings={"auto.window": "4"})
    with pl.Project(study.project) as project:
        steps = [(step.kind, step.plugin, step.settings) for step in project.result().steps]
    assert steps == [
        ("importer", "toy", {"gain": 1.0}),
        ("processor", "auto", {"threshold": 50.0}),
        ("aligner", "auto", {"window": 4.0}),
        ("reviser", "complete", {}),
        ("quantifier", "auto", {}),
    ]


def test_a_second_run_recomputes_nothing_and_writes_nothing(study, monkeypatch):
    study.run()
    before = study.project.read_bytes()
    forbid(monkeypatch, READ, FIND, ALIGN, QUANTIFY)
    report = study.run(study.runs.rename(study.folder / "moved"))
    assert (report.result, report.processed, report.tabulated) == (1, (), False)
    assert study.project.read_bytes() == before


def test_a_new_sample_costs_only_its_own_peaks_and_keeps_the_old_result(study):
    study.run()
    report = study.run(study.add_run("s3", [(23, 73, 900), (70, 50, 900)]))
    assert (report.processed, report.samples, report.features) == (("s3",), 4, 4)
    study.run(project=study.folder / "whole.peakloom", out=study.folder / "whole")
    assert study.table() == study.table(study.folder / "whole")
    with pl.Project(study.project) as project:
        assert [info.current for info in project.results()] == [False, True]
        assert project.result(1).table.samples == ("s1", "s2", "s10")


def test_only_the_steps_after_a_change_run_again(study, monkeypatch):
    study.run()
    forbid(monkeypatch, READ)
    assert len(study.run(settings={"auto.threshold": 500}).processed) == 3
    forbid(monkeypatch, FIND)
    assert study.run(settings={"auto.window": 100}).features == 1
    forbid(monkeypatch, ALIGN)
    assert study.run(quantifier="raw").tabulated
    forbid(monkeypatch, QUANTIFY)
    assert study.run().result == 1
    with pl.Project(study.project) as project:
        assert [info.number for info in project.results() if info.current] == [1]


def test_a_new_version_of_a_plugin_runs_again(study, monkeypatch):
    study.run()
    monkeypatch.setattr(toy_plugins.ToyProcessor, "version", "2")
    assert len(study.run().processed) == 3


def test_a_changed_sheet_reruns_only_methods_that_use_it(study):
    assert study.run(reviser="complete").features == 1
    study.run()
    sheet = study.sheet({"name": "S2.toy", "type": "blank", "group": "solvent"})
    assert not study.run(samples=sheet).tabulated
    assert study.run(reviser="complete").features == 2
    with pl.Project(study.project) as project:
        assert [sample.group for sample in project.result().study.samples] == [
            None,
            "solvent",
            None,
        ]


def test_a_ladder_is_stored_but_is_no_column(study):
    study.run(samples=study.sheet({"name": "s2", "type": "ladder"}))
    assert study.table()["samples"] == ["s1", "s10"]
    with pl.Project(study.project) as project:
        assert project.overview("s2").total.max() == 1500


def test_without_its_raw_files_a_project_exports_the_same_and_reprocesses(study):
    study.run()
    shutil.rmtree(study.runs)
    pl.export(study.project, out=study.folder / "again")
    assert study.table(study.folder / "again") == study.table()
    study.run([], settings={"auto.threshold": 10})
    assert study.table()["states"][1] == ["DETECTED"] * 3


def test_viewing_needs_no_plugin(study, monkeypatch):
    study.run()
    monkeypatch.setattr("peakloom.extensions.registry.entry_points", None)
    with pl.Project(study.project) as project:
        result = project.result()
        assert result.table.features[0].spectrum.base_mz == 73
        assert result.table.profiles[0][1].intensity.max() == 1500
        assert result.study.peak_lists[2].rt_seconds.tolist() == [22, 52]
        assert result.alignment.warps[2].correct(22) == 20
        assert project.signal("s1", 49, 51).ion_current(90, 92).max() == 400


def test_progress_runs_through_each_stage_to_its_end(study, recorder):
    study.run(reviser="complete", monitor=recorder)
    last = {stage: done / total for stage, done, total in recorder.steps}
    stages = "Finding peaks", "Aligning", "Revising", "Measuring", "Checking"
    assert last == dict.fromkeys(stages, 1)
    assert [done for stage, done, _ in recorder.steps if stage == "Finding peaks"] == [0, 1, 2, 3]


def test_what_a_plugin_assumed_or_warned_of_names_the_file(study, recorder):
    path = study.add_run("flat", [], assumed=["times are in seconds"])
    study.run(monitor=recorder)
    assert recorder.warnings == [f"{path}: times are in seconds", f"{path}: nothing stands out"]


def test_a_changed_file_replaces_its_sample_only_on_request(study):
    study.run()
    study.add_run("s1", [(20, 73, 9000)])
    with pytest.raises(pl.InputError, match="already has a sample called 's1' with other data"):
        study.run()
    assert study.run(replace=True).processed == ("s1",)
    with pl.Project(study.project) as project:
        assert [len(project.result(n).study.peak_lists[0]) for n in (1, 2)] == [3, 1]


def test_the_commands_own_files_and_litter_in_the_folder_are_not_inputs(study):
    (study.runs / ".DS_Store").write_text("x")
    sheet = study.write("runs/sheet.toy", "samples", rows=[{"name": "s1"}])
    own = {"project": study.runs / "study.db", "out": study.runs / "out", "samples": sheet}
    for _ in range(2):
        report = study.run([study.runs, study.runs / "s1.toy"], **own)
        assert (report.samples, report.skipped) == (3, ())


@pytest.mark.parametrize(
    ("method", "answer", "message"),
    [
        (ALIGN, lambda: 1 / 0, "the aligner auto failed .ZeroDivisionError"),
        (ALIGN, lambda: pl.Alignment(samples=["x"], members=[[0]]), "not the study's"),
        (QUANTIFY, lambda: None, "the quantifier auto failed"),
    ],
)
def test_a_faulty_method_is_named_and_the_peaks_are_kept(study, method, answer, message):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(*method, lambda *_: answer())
        with pytest.raises(pl.PeakloomError, match=message):
            study.run()
    report = study.run()
    assert (report.result, report.processed) == (1, ())
