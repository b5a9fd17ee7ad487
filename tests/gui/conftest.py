import shutil

import pytest
from PyQt5.QtCore import QEvent, QMimeData, QPoint, Qt, QUrl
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
    yield window
    # qtbot has closed it. Left to the garbage collector, its timers would fire in later tests.
    QApplication.sendPostedEvents(None, QEvent.DeferredDelete)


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
