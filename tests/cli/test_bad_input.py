import shutil

import pytest

import peakloom


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'TOY {"kind": "run", "compo', "byte 16: it is cut off"),
        (b"", "the file is empty"),
        (b"%PDF-1.7", "it is cut off"),
        (b'TOY {"kind": "run"}', "the importer toy failed (KeyError"),
    ],
)
def test_a_bad_file_is_named_and_skipped(run, study, content, cause):
    (study.runs / "bad.toy").write_bytes(content)
    done = run("--samples", study.sheet({"name": "bad"}, {"name": "s1"}))
    assert done.exit_code == 3
    assert f"Skipped {study.runs / 'bad.toy'}" in done.stderr and cause in done.stderr
    assert study.table()["samples"] == ["s1", "s2", "s10"]


def test_a_sheet_that_is_given_as_an_input_is_named_and_skipped(run, study):
    bad = study.write("runs/bad.toy", "samples", rows=[])
    done = run(bad, "--samples", study.sheet({"name": "bad"}, {"name": "s1"}))
    assert done.exit_code == 3
    assert f"Skipped {bad}: this is a sample sheet, not a run" in done.stderr
    assert study.table()["samples"] == ["s1", "s2", "s10"]


def test_a_sheet_that_lies_among_the_runs_is_no_failure(run, study):
    sheet = study.write("runs/sheet.toy", "samples", rows=[])
    done = run()
    assert done.exit_code == 0
    assert f"Passed over {sheet}: it seems to be a sample sheet" in done.stderr
    assert study.table()["samples"] == ["s1", "s2", "s10"]


def test_unknown_and_absent_files_are_skipped(run, study):
    (study.runs / "notes.txt").write_text("Column changed on Monday.")
    done = run(study.folder / "absent.toy")
    assert done.exit_code == 3
    assert "notes.txt: it is in no format that Peakloom reads" in done.stderr
    assert done.stderr.endswith("Skipped: notes.txt, absent.toy\n")


def test_a_processor_that_fails_on_one_file_skips_it(run, study):
    study.add_run("odd", attributes={"raise": "no noise"})
    done = run()
    assert done.exit_code == 3
    assert "odd.toy: the processor auto failed (ZeroDivisionError: no noise)" in done.stderr
    assert "Traceback" not in done.stderr
    assert "in _misbehave" in run("--debug", "--jobs", 2).stderr


def test_nothing_readable_is_a_failure(run, study):
    for path in study.runs.iterdir():
        path.write_bytes(b"")
    done = run()
    assert (done.exit_code, study.project.exists()) == (1, False)
    assert "no run or peak list could be read" in done.stderr


def test_a_flat_run_is_no_error(run, study):
    study.add_run("flat", [])
    assert run().exit_code == 0
    assert [row[0] for row in study.table()["states"]] == ["ABSENT"] * 3


def test_a_study_of_flat_runs_gives_an_empty_table(run, study):
    shutil.rmtree(study.runs)
    study.add_run("flat", [])
    assert run().exit_code == 0
    with peakloom.Project(study.project) as project:
        assert project.result().table.cells.area.shape == (0, 1)


def test_two_samples_of_one_name_stop_everything(run, study):
    twin = shutil.copy(study.runs / "s1.toy", study.folder / "s1.TOY")
    done = run(twin)
    assert (done.exit_code, study.project.exists()) == (1, False)
    assert all(str(part) in done.stderr for part in ("called 's1'", twin, study.runs / "s1.toy"))


@pytest.mark.parametrize(
    ("names", "message"),
    [(["s11"], "not here: s11. The nearest to 's11' is 's1'"), (["s1", "S1"], "'s1' has two rows")],
)
def test_a_wrong_sheet_stops_everything(run, study, names, message):
    done = run("--samples", study.sheet(*({"name": name} for name in names)))
    assert (done.exit_code, study.project.exists()) == (1, False)
    assert "sheet.toy" in done.stderr and message in done.stderr


def test_a_project_that_is_another_file_is_left_alone(run, study):
    study.project.write_text("my thesis")
    done = run()
    assert (done.exit_code, study.project.read_text()) == (1, "my thesis")
    assert done.stderr.startswith(f"Error: {study.project}: this file is not a Peakloom project")


def test_a_new_project_needs_inputs(cli, study):
    done = cli("run", "--project", study.project)
    assert (done.exit_code, study.project.exists()) == (2, False)
    assert "give the runs to process" in done.stderr
