import shutil

import pytest
from PyQt5.QtCore import QPoint, Qt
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


class User:
    def __init__(self, qtbot, settle):
        self.qtbot, self.settle = qtbot, settle

    def click(self, button):
        self.qtbot.mouseClick(button, Qt.LeftButton, pos=QPoint(8, button.height() // 2))
        self.settle()

    def click_row(self, table, row):
        index = table.model.index(row, 0)
        table.view.scrollTo(index)
        place = table.view.visualRect(index).center()
        self.qtbot.mouseClick(table.view.viewport(), Qt.LeftButton, pos=place)
        self.settle()

    def click_point(self, axes, point):
        canvas = axes.figure.canvas
        canvas.draw()
        x, y = axes.transData.transform(point) / canvas.device_pixel_ratio
        self.qtbot.mouseClick(
            canvas, Qt.LeftButton, pos=QPoint(round(x), round(canvas.height() - y))
        )
        self.settle()

    def choose(self, box, text):
        wanted = box.findText(text, Qt.MatchStartsWith)
        assert wanted >= 0
        while box.currentIndex() != wanted:
            self.qtbot.keyClick(box, Qt.Key_Down if box.currentIndex() < wanted else Qt.Key_Up)
        self.settle()

    def type(self, line, text):
        line.selectAll()
        self.qtbot.keyClick(line, Qt.Key_Delete)
        self.qtbot.keyClicks(line, text)
        self.qtbot.keyClick(line, Qt.Key_Return)
        self.settle()

    @staticmethod
    def column(table, heading):
        column = next(column for column in table.model.columns if column.heading == heading)
        return [column.text(record) for record in table.model.records]


@pytest.fixture
def user(qtbot, settle):
    return User(qtbot, settle)


@pytest.fixture
def answer(monkeypatch):
    """Say which file the next file dialogs return."""

    def answer(path):
        for dialog in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *_, **__: (str(path), ""))

    return answer
