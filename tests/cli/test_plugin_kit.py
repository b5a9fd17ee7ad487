"""The guide and `plugins new`, followed as a plugin's author would."""

import csv
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from peakloom.extensions.contract import KINDS
from peakloom_example.study import make_example

GUIDE = (Path(__file__).parents[2] / "docs" / "plugins.md").read_text("utf-8")


def block(language):
    return re.search(f"```{language}\n(.*?)```", GUIDE, re.DOTALL)[1]


@pytest.fixture
def python(tmp_path):
    def python(*words, cwd=tmp_path):
        done = subprocess.run([sys.executable, *words], cwd=cwd, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return python


@pytest.fixture
def peakloom(python):
    return lambda line: python("-m", "peakloom", *line.split())


def test_the_guides_importer_reads_its_example_also_in_workers(tmp_path, peakloom, python):
    folder = Path(peakloom("plugins folder").strip())
    (folder / "scan_list.py").write_text(block("python"))
    assert len([line for line in block("python").splitlines() if line]) <= 30
    for name in ("a", "b"):
        (tmp_path / f"{name}.txt").write_text(block("text") + "61.5 73:1\n" * (name == "b"))
    read = json.loads(peakloom("inspect a.txt --json"))
    assert (read["format"], read["scans"], read["total_intensity"]) == ("scan-list", 3, 1600)
    peakloom("run a.txt b.txt --project s.peakloom --out out --jobs 2")
    assert (tmp_path / "out" / "features.csv").read_text().split()[0].endswith(",a,b")
    check = "check_plugin(scan_list.ScanList(), sys.argv[1])"
    imports = "import sys, scan_list; from peakloom.testing import check_plugin"
    python("-c", f"{imports}; {check}", tmp_path / "a.txt", cwd=folder)


def test_new_packages_of_all_kinds_pass_their_tests_and_work_together(
    tmp_path, home, peakloom, python, cli, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for kind in KINDS:
        assert cli("plugins", "new", f"{kind}/my-lab", "--kind", kind).exit_code == 0
        quick = "-q", "-p", "no:pytest-qt", "-p", "no:hypothesispytest"
        assert "1 passed" in python("-m", "pytest", *quick, cwd=tmp_path / kind / "my-lab")
        shutil.copytree(tmp_path / kind / "my-lab", home / "plugins" / kind)
    (tmp_path / "a.txt").write_text("# my-lab peaks\n1 10\n2 20\n")
    (tmp_path / "b.txt").write_text("# my-lab peaks\n1.01 30\n")
    methods = "--aligner my-lab --reviser my-lab --quantifier my-lab"
    peakloom(f"run a.txt b.txt --project s.peakloom --out out {methods}")
    (row,) = csv.DictReader((tmp_path / "out" / "features.csv").read_text().splitlines())
    assert (float(row["a"]), float(row["b"])) == (10, 30)
    peakloom("export s.peakloom --format my-lab --out t.json")
    assert json.loads((tmp_path / "t.json").read_text())["features"][0]["areas"] == [10, 30]


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["new", "2 fast"], 2, "cannot name a plugin"),
        (["new", "x", "--kind", "viewer"], 2, "The kinds: importer, processor"),
        (["new", "runs"], 1, "runs exists already"),
        (["disable", "auto"], 2, "Give one of processor.auto, aligner.auto, quantifier.auto"),
        (["disable", "nothing"], 2, "no plugin called nothing"),
        (["disable", "peakloom"], 2, "one by one"),
        (["enable", "toy"], 2, "no disabled plugin called toy"),
    ],
)
def test_a_wrong_request_is_explained(cli, study, monkeypatch, words, status, cause):
    monkeypatch.chdir(study.folder)
    outcome = cli("plugins", *words)
    assert outcome.exit_code == status and cause in outcome.stderr


def test_a_plugin_is_disabled_and_enabled_by_name(cli, run):
    cli("plugins", "disable", "complete")
    assert cli("plugins").stdout.endswith("Disabled\n  reviser.complete\n")
    assert run("--reviser", "complete").exit_code == 2
    cli("plugins", "enable", "complete")
    assert run("--reviser", "complete").exit_code == 0


@pytest.mark.parametrize("script", [False, True])
def test_no_code_is_loaded_from_a_projects_folder(tmp_path, script):
    sent = tmp_path / "sent"
    (sent / "stray-1.dist-info").mkdir(parents=True)
    (sent / "stray-1.dist-info" / "METADATA").write_text("Name: stray\nVersion: 1\n")
    (sent / "stray-1.dist-info" / "entry_points.txt").write_text("[peakloom]\nstray = stray\n")
    (sent / "plugins").mkdir()
    # With `python -m`, Python itself looks in the current folder before any code of ours runs.
    for name in ("stray", "plugins/stray", "typer", *("multiprocessing", "numpy") * script):
        (sent / f"{name}.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    make_example(sent, replicates=1, compounds=4)
    program = [shutil.which("peakloom", path=Path(sys.executable).parent)]
    words = ["run", "runs", "--project", "s.peakloom", "--jobs", "2"]
    command = program if script else [sys.executable, "-m", "peakloom"]
    subprocess.run([*command, *words], cwd=sent, check=True)
    assert not (tmp_path / "ran").exists()
