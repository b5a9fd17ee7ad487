import shutil

import pytest
from PyQt5.QtWidgets import QFileDialog

import peakloom
from peakloom_example.study import make_example


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """A small simulated study with a blank, a ladder and names. Its raw files are gone."""
    folder = tmp_path_factory.mktemp("explored")
    make_example(folder, replicates=3, compounds=16)
    peakloom.run(
        folder / "runs",
        project=folder / "example.peakloom",
        samples=folder / "samples.csv",
        libraries=folder / "library.msp",
    )
    shutil.rmtree(folder / "runs")
    return folder


@pytest.fixture
def project(example, tmp_path, window, settle):
    """A copy of the example, open in the window."""
    path = tmp_path / "copy.peakloom"
    shutil.copy(example / "example.peakloom", path)
    window.open_project(path)
    settle()
    return path


@pytest.fixture
def answer(monkeypatch):
    """Say which file the next file dialogs return."""

    def answer(path):
        for dialog in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *_, **__: (str(path), ""))

    return answer
