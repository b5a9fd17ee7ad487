import shutil

import pytest
from support.toy_study import ToyStudy, install_toys

from peakloom.gui.window import MainWindow


@pytest.fixture
def study(tmp_path, monkeypatch):
    install_toys(monkeypatch)
    return ToyStudy(tmp_path)


@pytest.fixture
def window(qtbot):
    window = MainWindow()
    qtbot.addWidget(window)
    window.show()
    return window


@pytest.fixture
def settle(qtbot, window):
    """Wait for the window's reads."""
    return lambda: qtbot.waitUntil(lambda: not window.background.busy, timeout=60_000)


@pytest.fixture
def show(window, settle):
    """Go to a tab, and return it once it is filled."""

    def show(kind):
        window.show_tab(kind)
        settle()
        return window.tabs[kind]

    return show


@pytest.fixture
def opened(study, window, settle, monkeypatch):
    """The window on a project whose raw files and plugins are gone."""
    groups = {"s1": "control", "s2": "treated", "s10": "control"}
    study.run(samples=study.sheet(*({"name": n, "group": g} for n, g in groups.items())))
    shutil.rmtree(study.runs)
    monkeypatch.setattr("peakloom.workflow.registry.entry_points", None)
    window.open_project(study.project)
    settle()
    return window
