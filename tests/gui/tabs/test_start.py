import subprocess
import sys
import threading
from functools import partial

import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QFileDialog
from support.toy_plugins import ToyProcessor

from peakloom import PeakloomError
from peakloom.gui.preferences import set_worker_count
from peakloom.gui.shell.export_dialog import ExportDialog
from peakloom.gui.tabs.process.tab import ProcessTab
from peakloom.gui.tabs.start.tab import StartTab
from peakloom.gui.window import MainWindow
from peakloom_example.study import make_example


@pytest.fixture
def findings(window):
    return window.tabs[StartTab].findings


@pytest.fixture
def export_dialog(window, settle):
    def export_dialog():
        window.menu_actions["export"].trigger()
        settle()
        return next(d for d in window.findChildren(ExportDialog) if d.isVisible())

    return export_dialog


def ticks(findings):
    items = map(findings.companions.item, range(findings.companions.count()))
    return {item.text(): item.checkState() == Qt.Checked for item in items}


def test_a_dropped_folder_gives_the_command_lines_table(
    tmp_path, window, drop, findings, settle, export_dialog
):
    folder = tmp_path / "study"
    make_example(folder, replicates=1, compounds=12)
    drop(folder)
    assert findings.inputs.text().startswith("4 runs in study")
    assert ticks(findings) == {"Sample sheet: samples.csv": True, "Library: library.msp": True}
    assert findings.remarks.text() == "Not used: answers"
    findings.process_button.click()
    settle()
    assert window.windowTitle() == "study.peakloom - Peakloom"
    assert not window.tabs[StartTab].isVisible()
    dialog = export_dialog()
    dialog.formats.setCurrentItem(dialog.formats.findItems("CSV", Qt.MatchContains)[0])
    dialog.export_button.click()
    settle()

    options = ["--samples", "study/samples.csv", "--library", "study/library.msp", "--jobs", "1"]
    command = ["run", "study/runs", "--project", "other.peakloom", "--out", "out", *options]
    subprocess.run([sys.executable, "-m", "peakloom", *command], cwd=tmp_path, check=True)
    table = (folder / "study-results" / "features.csv").read_text("utf-8")
    assert table == "\ufeff" + (tmp_path / "out" / "features.csv").read_text("utf-8")
    assert "Simulated compound 01" in table

    dialog = export_dialog()
    dialog.formats.setCurrentItem(dialog.formats.findItems("CSV", Qt.MatchContains)[0])
    assert dialog.export_button.text() == "Replace"
    dialog.formats.setCurrentItem(dialog.formats.findItems("a library", Qt.MatchContains)[0])
    share = dialog.forms[dialog.formats.currentRow()].fields["standard_share"]
    share.setText("7")
    dialog.export_button.click()
    assert "7 is above the greatest value" in dialog.remark.text()
    share.setText("0.5")
    dialog.export_button.click()
    settle()
    assert "Simulated compound" in (folder / "study-library.msp").read_text()


def test_a_chosen_folder_is_processed_by_workers_into_a_chosen_project(
    study, window, findings, settle, monkeypatch
):
    set_worker_count(2)
    study.add_run("s3", assumed=["times were in minutes"])
    study.add_run("s4", attributes={"raise": "no good"})
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(study.runs))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (f"{study.out}", ""))
    window.tabs[StartTab].folder_button.click()
    settle()
    findings.change_button.click()
    findings.process_button.click()
    settle()
    assert window.state.document.value.project.path == study.folder / "out.peakloom"
    assert window.job_bar.label.text() == "3 features in 4 samples. Skipped: s4.toy."
    window.job_bar.messages_button.click()
    assert window.job_bar.messages.isVisible()
    assert "s3.toy: times were in minutes" in window.job_bar.messages.toPlainText()


def test_cancelling_keeps_finished_samples_and_the_button_resumes(
    study, window, drop, findings, settle, qtbot, monkeypatch
):
    find_peaks, go_on = ToyProcessor.find_peaks, threading.Event()
    monkeypatch.setattr(ToyProcessor, "find_peaks", lambda *a: go_on.wait(30) and find_peaks(*a))
    drop(study.runs)
    findings.process_button.click()
    qtbot.waitUntil(lambda: window.job_bar.label.text() == "Finding peaks…")
    qtbot.wait(50)
    assert not findings.process_button.isEnabled()
    window.job_bar.cancel_button.click()
    go_on.set()
    settle()
    assert window.job_bar.label.text().startswith("Stopped") and window.errors.isHidden()
    assert len(window.state.document.value.samples) == 1
    findings.process_button.click()
    settle()
    assert window.job_bar.label.text() == "3 features in 3 samples."


def test_one_sheet_is_used_and_a_wrong_one_says_why_not(study, drop, findings, window, settle):
    for name, sample in (("a", "stranger"), ("b", "s1"), ("c", "s2")):
        study.write(f"runs/{name}.toy", "samples", rows=[{"name": sample, "group": name}])
    drop(study.runs)
    assert ticks(findings) == {
        "Sample sheet: a.toy (it names samples that are not here: stranger)": False,
        "Sample sheet: b.toy": True,
        "Sample sheet: c.toy (b.toy is used)": False,
    }
    findings.companions.item(2).setCheckState(Qt.Checked)
    findings.process_button.click()
    settle()
    assert [sample.group for sample in window.state.document.value.samples] == [None, "c", None]


def test_the_folder_above_counts_only_with_a_sheet_of_these_runs(study, drop, findings):
    study.sheet({"name": "stranger"})
    drop(study.runs)
    assert not ticks(findings)
    study.sheet({"name": "s1"})
    drop(study.runs)
    assert findings.study().samples == study.folder / "sheet.toy"
    assert findings.project == study.runs / f"{study.folder.name}.peakloom"


def test_a_run_called_alkanes_is_the_ladder_unless_unticked(study, drop, findings):
    ladder = study.add_run("C8_alkanes")
    drop(study.runs)
    assert findings.study().ladder == ladder
    findings.companions.item(0).setCheckState(Qt.Unchecked)
    assert findings.study().ladder is None and ladder in findings.study().inputs


def test_a_folder_without_runs_is_a_plain_message(tmp_path, drop, window, findings):
    (tmp_path / "notes.txt").write_text("nothing")
    drop(tmp_path)
    assert window.errors.label.text() == f"{tmp_path}: no run or peak list was found there."
    assert not findings.isVisible()


def test_a_later_window_lists_recent_projects(opened, study, qtbot):
    later = MainWindow()
    qtbot.addWidget(later)
    recent = later.tabs[StartTab].recent
    recent.setCurrentRow(0)
    recent.itemActivated.emit(recent.currentItem())
    qtbot.waitUntil(lambda: not later.background.busy)
    assert later.state.document.value.project.path == study.project


def test_the_example_is_made_and_opened(window, settle, home, monkeypatch):
    small = partial(make_example, replicates=1, compounds=6)
    monkeypatch.setattr("peakloom_example.study.make_example", small)
    window.tabs[StartTab].example_button.click()
    settle()
    document = window.state.document.value
    assert document.project.path == home / "example" / "simulated.peakloom"
    assert any(feature.name and feature.ri for feature in document.result.table.features)
    assert document.result.targets and "Targets tab" in window.job_bar.label.text()


def test_a_target_list_beside_the_runs_goes_to_the_run(
    tmp_path, window, drop, findings, monkeypatch, user
):
    def refuse(*, targets, **_):
        raise PeakloomError(f"given {targets}")

    monkeypatch.setattr("peakloom.workflow.pipeline.unfinished.run", refuse)
    make_example(tmp_path, replicates=1, compounds=1)
    (tmp_path / "list.csv").write_text("name,rt_seconds,quant_mz\nfirst,300,73\n")
    drop(tmp_path)
    assert ticks(findings)["Target list: list.csv"]
    user.click(findings.process_button)
    assert window.errors.label.text() == f"given {tmp_path / 'list.csv'}"
    user.click(findings.methods_button)
    user.click(window.tabs[ProcessTab].process_button)
    assert window.errors.isVisible() and window.errors.label.text().endswith("list.csv")
