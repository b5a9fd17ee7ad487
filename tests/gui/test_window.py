import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QImage
from PyQt5.QtWidgets import QApplication, QFileDialog, QLabel
from support.toy_plugins import ToyAligner

import peakloom as pl
from peakloom.gui import application, open_window
from peakloom.gui.tabs.alignment.tab import AlignmentTab
from peakloom.gui.tabs.chromatograms.tab import ChromatogramsTab
from peakloom.gui.tabs.start.tab import StartTab
from peakloom.gui.window import TABS


def test_without_a_project_every_tab_says_what_to_do(window, show):
    for kind in TABS:
        labels = [label.text() for label in show(kind).findChildren(QLabel) if label.isVisible()]
        assert any(".peakloom file" in text for text in labels)
    assert not window.menu_actions["close"].isEnabled()


def test_a_chosen_project_opens_on_its_table_and_closes(study, window, settle, monkeypatch):
    study.run()
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(study.project), ""))
    window.tabs[StartTab].open_button.click()
    settle()
    assert window.tabs[AlignmentTab].isVisible()
    assert window.windowTitle() == "study.peakloom - Peakloom"
    project = window.state.document.value.project
    window.menu_actions["close"].trigger()
    assert window.tabs[StartTab].isVisible() and window.windowTitle() == "Peakloom"
    with pytest.raises(pl.ProjectError, match="closed"):
        project.samples()


def test_a_dropped_project_opens(study, drop, show):
    study.run()
    drop(study.project)
    assert "3 features in 3 samples" in show(StartTab).summary.text()


def test_a_wrong_file_is_a_plain_message_and_the_project_stays(opened, study, settle):
    wrong = study.folder / "sheet.toy"
    opened.open_project(wrong)
    settle()
    assert opened.errors.isVisible()
    assert opened.errors.label.text().startswith(f"{wrong}: this file is not a Peakloom project")
    assert opened.state.document.value.project.path == study.project


def test_damage_found_while_reading_is_a_plain_message(opened, study, show):
    with closing(sqlite3.connect(study.project, isolation_level=None)) as database:
        database.execute("UPDATE signal SET overview = x'00'")
    show(ChromatogramsTab)
    assert "the project is damaged" in opened.errors.label.text()
    assert opened.isVisible()


def test_an_unfinished_project_shows_its_signal_and_reloads(study, window, settle, show):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(pl.PeakloomError):
        patch.setattr(ToyAligner, "align", None)
        study.run()
    window.open_project(study.project)
    settle()
    assert len(window.tabs[ChromatogramsTab].panel.axes[0].lines) == 3
    assert "no table yet" in show(AlignmentTab).advice.text()
    study.run()
    window.menu_actions["reload"].trigger()
    settle()
    assert window.tabs[AlignmentTab].view.isVisible()


def test_an_empty_table_is_explained(study, window, settle):
    study.run(study.add_run("flat", []))
    window.open_project(study.project)
    settle()
    assert "No compound was found" in window.tabs[AlignmentTab].advice.text()


def test_peak_lists_alone_say_what_they_lack(study, window, show):
    study.run(study.write("a.toy", "peaks", lists={"a": [(10, 99, 7)]}))
    window.open_project(study.project)
    for kind in (AlignmentTab, ChromatogramsTab):
        for axes in show(kind).panel.axes:
            assert "no " in axes.texts[0].get_text().lower()
    assert window.errors.isHidden()


def test_the_users_words_stay_text(study, window, show):
    name, group = "<b>$\\broken$ & co", "_$x^$"
    lists = study.write("a.toy", "peaks", lists={name: [(20, 73, 1)]})
    study.run([study.runs, lists], samples=study.sheet({"name": "s1", "group": group}))
    window.open_project(study.project)
    model = show(AlignmentTab).model
    tooltip = model.headerData(model.column_of(name), Qt.Horizontal, Qt.ToolTipRole)
    assert "&lt;b&gt;$\\broken$ &amp; co" in tooltip
    panel = show(ChromatogramsTab).panel
    panel.canvas.draw()  # would raise if the group were read as mathematics
    assert group in [text.get_text() for text in panel.axes[0].get_legend().get_texts()]
    assert {label.textFormat() for label in window.findChildren(QLabel)} == {Qt.PlainText}


def test_the_window_fits_a_small_screen(opened, show):
    for kind in TABS:
        show(kind)
    opened.errors.show_error(pl.PeakloomError("x" * 500))
    least = opened.minimumSizeHint().expandedTo(opened.size())
    assert least.width() <= 1366 and least.height() <= 700


def test_an_unexpected_error_is_shown_and_the_window_stays(window, monkeypatch):
    seen = []

    def look_and_leave():
        seen.append((window.isVisible(), window.errors.label.text()))
        QApplication.quit()

    monkeypatch.setattr(application, "MainWindow", lambda: window)
    QTimer.singleShot(0, lambda: 1 / 0)
    QTimer.singleShot(0, look_and_leave)
    open_window(None)
    assert seen == [(True, "Unexpected error: ZeroDivisionError: division by zero")]


def test_screenshots_are_saved_without_a_display(study):
    study.run()
    folder = study.folder / "pictures"
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    bare = {name: value for name, value in os.environ.items() if name not in unset}
    command = [sys.executable, "-m", "peakloom", "gui", study.project, "--screenshots", folder]
    subprocess.run(command, env=bare, check=True)
    widths = {path.name: QImage(str(path)).width() for path in folder.iterdir()}
    assert len(widths) == len(TABS) and {"start.png", "alignment.png"} < widths.keys()
    assert min(widths.values()) > 1000


def test_screenshots_of_a_wrong_project_fail(qapp, tmp_path):
    with pytest.raises(pl.ProjectError, match="no such project"):
        open_window(tmp_path / "absent.peakloom", tmp_path / "pictures")


def test_qt_failing_to_start_is_a_plain_message(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "absent")
    done = subprocess.run([sys.executable, "-m", "peakloom"], capture_output=True, text=True)
    assert done.returncode == 1
    assert "Error: The window could not start" in done.stderr
