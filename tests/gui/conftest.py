import shutil

import pytest
from PyQt5.QtCore import QMimeData, QPoint, Qt, QUrl
from PyQt5.QtGui import QDragEnterEvent, QDropEvent
from PyQt5.QtWidgets import QApplication, QFileDialog

from peakloom.gui.preferences import set_worker_count
from peakloom.gui.window import MainWindow


@pytest.fixture(autouse=True)
def one_worker(home):
    set_worker_count(1)


@pytest.fixture(autouse=True)
def no_unanswered_dialog(monkeypatch):
    """It would wait for ever."""
    for name in ("getOpenFileName", "getOpenFileNames", "getSaveFileName", "getExistingDirectory"):
        monkeypatch.setattr(QFileDialog, name, lambda *_, **__: pytest.fail("a file is asked for"))


@pytest.fixture
def window(qtbot):
    window = MainWindow()
    qtbot.addWidget(window)
    window.show()
    return window


@pytest.fixture
def settle(qtbot, window):
    """Wait for the window's reads. A first real run also compiles the kernels."""
    return lambda: qtbot.waitUntil(lambda: not window.background.busy, timeout=300_000)


@pytest.fixture
def show(window, settle):
    """Go to a tab, and return it once it is filled."""

    def show(kind):
        window.show_tab(kind)
        settle()
        return window.tabs[kind]

    return show


@pytest.fixture
def drop(window, settle):
    def drop(*paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        for kind in (QDragEnterEvent, QDropEvent):
            event = kind(QPoint(5, 5), Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier)
            QApplication.sendEvent(window, event)
            assert event.isAccepted()
        settle()

    return drop


@pytest.fixture
def opened(study, window, settle, monkeypatch):
    """The window on a project whose raw files and plugins are gone."""
    groups = {"s1": "control", "s2": "treated", "s10": "control"}
    study.run(samples=study.sheet(*({"name": n, "group": g} for n, g in groups.items())))
    shutil.rmtree(study.runs)
    monkeypatch.setattr("peakloom.extensions.registry.entry_points", lambda group: [])
    window.open_project(study.project)
    settle()
    return window
