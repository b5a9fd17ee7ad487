"""Findings are kept with the result, and reach every place that shows it."""

import csv
import shutil

import pytest
from openpyxl import load_workbook
from support.checked_study import scans_of
from typer.testing import CliRunner

import peakloom as pl
from peakloom.cli.commands import app
from peakloom.store import Store
from peakloom.workflow.checks.records import forget_facts, stored_facts

NAME = "=1+1, &é"


@pytest.fixture
def faulty(checked):
    checked.write(c=scans_of(3, scan_seconds=0.5))
    assert list(checked.check()) == [("c", "scan-rate")]
    return checked


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_a_repeated_run_examines_nothing_and_says_them_again(faulty, monkeypatch):
    monkeypatch.setattr("peakloom.workflow.checks.examining.examine", None)
    printed = CliRunner().invoke(app, ["run", "--project", str(faulty.project), "--jobs", "1"])
    assert printed.exit_code == 0 and "Nothing to recompute" in printed.stderr
    assert "Check [scan-rate] c: This run differs" in printed.stderr


def test_they_are_read_without_files_plugins_or_signal(faulty, monkeypatch):
    shutil.rmtree(faulty.runs)
    monkeypatch.setattr("peakloom.extensions.registry.entry_points", lambda group: [])
    for reader in ("signal_blobs", "peaks"):
        monkeypatch.setattr(f"peakloom.store.inputs.Inputs.{reader}", None)
    assert [(f.sample, f.check) for f in faulty.result().checks] == [("c", "scan-rate")]


def test_a_result_that_was_never_examined_does_not_pass_for_clean(faulty):
    with Store(faulty.project, write=True) as store:
        forget_facts(store, 1)
    assert [(f.sample, f.check) for f in faulty.result().checks] == [(None, "unchecked")]
    assert list(faulty.check()) == [("c", "scan-rate")]


def test_each_result_has_its_own_and_they_go_with_it(faulty):
    assert pl.run(project=faulty.project, remove="c").checks == ()
    with pl.Project(faulty.project) as project:
        assert len(project.result(1).checks) == 1
    pl.delete_results(faulty.project, [1])
    with Store(faulty.project) as store:
        assert stored_facts(store, 1) is None and list(stored_facts(store, 2)) == ["a", "b"]


def test_workers_find_the_same(checked):
    assert list(checked.write(c=scans_of(3, low_mz=55)).check(jobs=2)) == [("c", "mass-range")]


def test_a_clean_study_writes_the_headings_alone(checked, tmp_path):
    checked.write().check(out=tmp_path / "out")
    assert rows_of(tmp_path / "out/checks.csv") == [["sample", "check", "message"]]


def test_names_stay_text_in_every_export(checked, tmp_path):
    found = checked.write(**{NAME: scans_of(3, scan_seconds=0.5)}).check(out=tmp_path / "out")
    message = found[NAME, "scan-rate"]
    assert rows_of(tmp_path / "out/checks.csv")[1:] == [[f"'{NAME}", "scan-rate", message]]
    for format in ("xlsx", "html"):
        pl.export(checked.project, format=format, out=tmp_path / f"report.{format}")
    cells = load_workbook(tmp_path / "report.xlsx")["Checks"][2]
    assert [(c.value, c.data_type) for c in cells] == [
        (t, "s") for t in (NAME, "scan-rate", message)
    ]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<td>=1+1, &amp;é</td><td>scan-rate</td>" in page and NAME not in page
