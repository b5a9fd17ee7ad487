import json
import subprocess
import sys

import pytest

import peakloom


def test_the_command_line_and_the_python_api_agree(run, study):
    sheet = study.sheet({"name": "s2", "type": "blank"})
    file = study.write("settings.toy", "settings", values={"toy.gain": 0.5})
    done = run(
        *("--samples", sheet, "--settings", file, "--set", "results.digits=1", "--format", "toy"),
        *("--processor", "auto", "--aligner", "spectral"),
        *("--reviser", "complete", "--quantifier", "raw"),
    )
    assert (done.exit_code, done.stdout) == (0, "")
    assert "Finding peaks: 100%" in done.stderr and "2 features in 3 samples" in done.stderr
    other = {"project": study.folder / "api.peakloom", "out": study.folder / "api"}
    study.run(
        samples=sheet,
        settings_file=file,
        settings={"results.digits": 1},
        aligner="spectral",
        reviser="complete",
        quantifier="raw",
        **other,
    )
    assert study.table() == study.table(other["out"])
    with peakloom.Project(study.project) as one, peakloom.Project(other["project"]) as two:
        assert one.result().steps == two.result().steps


def test_a_repeated_run_says_that_nothing_was_recomputed(run):
    assert ["Nothing to recompute" in run().stderr for _ in range(2)] == [False, True]


def test_an_alignment_is_taken(run, study):
    run("--alignment", study.write("a.toy", "alignment", samples=["s1"], members=[[2]]))
    assert study.table()["rt_seconds"] == [90]


def test_export_writes_what_run_wrote(run, cli, study):
    run()
    done = cli("export", study.project, "--format", "results", "--out", study.folder / "again")
    assert done.exit_code == 0
    assert study.table(study.folder / "again") == study.table()


def test_inspect_describes_a_run(cli, study):
    path = study.runs / "s1.toy"
    summary = json.loads(cli("inspect", path, "--json").stdout)
    assert summary == peakloom.inspect(path).summary
    expected = {"format": "toy", "kind": "run", "scans": 240, "last_rt_seconds": 119.5}
    assert expected.items() <= summary.items()
    assert summary["total_intensity"] == pytest.approx(3400 * 4 * 2.5066, rel=1e-3)
    assert "scans:             240" in cli("inspect", path).stdout


def test_inspect_describes_a_list_by_its_first_record(cli, study):
    path = study.write("a.toy", "peaks", lists={"a": [(30, 1, 1), (10, 1, 1)]})
    expected = {"records": 2, "first_rt_seconds": 30, "first_ri": None, "first_ions": None}
    assert expected.items() <= json.loads(cli("inspect", path, "--json").stdout).items()


def test_plugins_lists_settings_with_unit_and_range(cli):
    assert "auto.threshold=50.0 (counts, at least 0): The least height." in cli("plugins").stdout
    records = json.loads(cli("plugins", "--json").stdout)
    (setting,) = next(record for record in records if record["kind"] == "processor")["settings"]
    assert {"name": "threshold", "type": "float", "default": 50}.items() <= setting.items()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set", "threshold"], "PLUGIN.SETTING=VALUE"),
        (["--set", "auto.window=wide"], "'wide' is not a number"),
        (["--aligner", "best"], "The choices: auto, spectral, by-mass"),
        (["--format", "mzml"], "no importer called 'mzml'"),
        (["--jobs", "0"], "--jobs"),
    ],
)
def test_wrong_usage_exits_2(run, study, words, message):
    done = run(*words)
    assert (done.exit_code, study.project.exists()) == (2, False)
    assert message in done.stderr


def test_a_traceback_appears_only_with_debug(cli, study):
    plain = cli("inspect", study.folder / "absent.toy")
    assert plain.exit_code == 1
    assert plain.stderr == f"Error: {study.folder / 'absent.toy'}: there is no such file\n"
    assert "Traceback" in cli("inspect", "absent.toy", "--debug").stderr
    assert "Traceback" in cli("--debug", "inspect", "absent.toy").stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("words", [[], ["gui"]])
def test_the_window_without_a_display_is_a_plain_message(cli, monkeypatch, words):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    done = cli(*words)
    assert done.exit_code == 1
    assert "no display" in done.stderr


def test_processing_imports_no_qt_in_any_process(run_command):
    command = [run_command[0], "-X", "importtime", *run_command[1:]]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert imports.count("| peakloom\n") + imports.count("  peakloom\n") > 1
    assert "PyQt5" not in imports and "matplotlib" not in imports


def test_a_sample_is_removed_and_old_results_are_deleted(cli, run, study):
    run()
    assert "in 2 samples" in run("--remove", "s2").stderr
    assert "in 2 samples" in cli("run", "--project", study.project).stderr
    assert cli("run", "--project", study.project, "--remove", "nobody").exit_code == 2
    for words in ([], [1, "--old"], [2], [7]):
        assert cli("delete-results", study.project, *words).exit_code == 2
    assert "Results deleted: 1." in cli("delete-results", study.project, "--old").stderr
    assert [r["number"] for r in json.loads(cli("results", study.project, "--json").stdout)] == [2]


def test_the_example_overwrites_nobodys_sheet(cli, tmp_path):
    (tmp_path / "samples.csv").write_text("mine")
    assert "already holds samples.csv" in cli("example", tmp_path).stderr
    assert (tmp_path / "samples.csv").read_text() == "mine"
