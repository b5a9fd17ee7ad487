import os
from collections import Counter

import numpy as np
import pytest
from matplotlib.image import imread
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QAction, QFileDialog, QMessageBox, QShortcut

from peakloom.gui.preferences import prefers_dark
from peakloom.gui.tabs.process.tab import ProcessTab
from peakloom.gui.tabs.samples.tab import SamplesTab
from peakloom.gui.widgets.save_plot import SaveQuestion


@pytest.fixture
def plot(study, window, settle, show):
    study.run()
    window.open_project(study.project)
    settle()
    preview = show(ProcessTab).preview
    preview.button.click()
    settle()
    return preview


def pixels(plot):
    plot.canvas.draw()
    return np.array(plot.canvas.buffer_rgba())[..., :3]


def test_the_dark_theme_reaches_widgets_and_drawn_plots_and_is_remembered(
    window, plot, qtbot, settle
):
    light = pixels(plot)
    window.menu_actions["dark"].trigger()
    qtbot.waitUntil(lambda: pixels(plot).mean() < 60)
    assert window.palette().window().color().lightness() < 80 and prefers_dark()
    assert pixels(plot)[:, :60].max() > 200  # the labels
    assert window.errors.label.palette().windowText().color().lightness() > 200
    plot.button.click()
    settle()
    assert pixels(plot).mean() < 60
    window.menu_actions["dark"].trigger()
    qtbot.waitUntil(lambda: np.array_equal(pixels(plot), light))


def test_a_plot_is_saved_in_three_formats_on_white(window, plot, tmp_path, monkeypatch, qtbot):
    window.menu_actions["dark"].trigger()
    qtbot.waitUntil(lambda: pixels(plot).mean() < 60)
    (save,) = (action for action in plot.toolbar.actions() if action.text() == "Save")
    for name, kind in (("a.1", "PNG image (*.png)"), ("b", "PDF (*.pdf)"), ("c.svg", "")):
        answer = str(tmp_path / name), kind
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, answer=answer: answer)
        save.trigger()
        next(q for q in plot.findChildren(SaveQuestion) if q.isVisible()).accept_button.click()
    assert imread(tmp_path / "a.1.png")[..., :3].mean() > 0.9
    assert (tmp_path / "b.pdf").read_bytes().startswith(b"%PDF")
    assert ">3 peaks in s1<" in (tmp_path / "c.svg").read_text()
    assert pixels(plot).mean() < 60


def test_no_key_of_the_menus_is_taken_twice(window):
    """Qt answers such a key with neither of its uses."""
    keys = [key for action in window.findChildren(QAction) for key in action.shortcuts()]
    uses = Counter(
        key.toString() for key in keys + [s.key() for s in window.findChildren(QShortcut)]
    )
    ours = [action.shortcut().toString() for action in window.menu_actions.values()]
    assert [key for key in (*ours, "Ctrl+Z", "Ctrl+Y") if key and uses[key] != 1] == []


def test_keys_turn_the_tabs_and_help_lists_them(window, qtbot):
    with qtbot.waitActive(window):
        window.activateWindow()
    qtbot.keyClick(window, Qt.Key_PageDown, Qt.ControlModifier)
    assert window.tabs[SamplesTab].isVisible()
    for name in ("guide", "shortcuts", "about"):
        window.menu_actions[name].trigger()
    guide, keys, about = (box.text() for box in window.findChildren(QMessageBox))
    assert "drop a folder" in guide and "Next Tab" in keys and about.startswith("Peakloom 0.")


def test_a_read_only_project_says_so_and_refuses_edits(study, window, show, settle, monkeypatch):
    study.run()
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)  # root may write anywhere
    window.open_project(study.project)
    settle()
    assert "(read-only)" in window.windowTitle() and "Read-only" in window.job_bar.notice.text()
    tab = show(SamplesTab)
    assert not tab.files_button.isEnabled()
    assert not tab.view.sheet.index(0, 1).flags() & Qt.ItemIsEditable
    show(ProcessTab).process_button.click()
    settle()
    assert "the project is read-only" in window.errors.label.text()
