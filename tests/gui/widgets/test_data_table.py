import pytest
from PyQt5.QtCore import QPoint, Qt
from PyQt5.QtWidgets import QApplication

from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.data_table import DataTable

COLUMNS = [
    Column("Area", [1000.0, None, 20.0, -3.0], ",.0f"),
    Column("Empty", [None] * 4),
    Column("Name", ["beta acid", "=1+1", None, "Alpha\tacid"]),
]


@pytest.fixture
def table(qtbot):
    table = DataTable("things")
    qtbot.addWidget(table)
    table.fill(COLUMNS)
    table.show()
    return table


def sort(qtbot, table, column):
    headings = table.view.headings
    place = QPoint(headings.sectionViewportPosition(column) + 15, 8)
    qtbot.mouseClick(headings.viewport(), Qt.LeftButton, pos=place)
    return table.model.records.tolist()


def test_sorting_puts_the_unknown_last_and_keeps_the_chosen_record(table, qtbot, user):
    chosen = []
    table.chosen.connect(chosen.append)
    user.click_row(table, 2)
    assert sort(qtbot, table, 0) == [3, 2, 0, 1]
    assert sort(qtbot, table, 0) == [0, 2, 3, 1]
    assert sort(qtbot, table, 1) == [1, 3, 0, 2]
    assert chosen == table.selected_records() == [2]
    table.fill(COLUMNS[::-1])
    assert table.model.records.tolist() == [1, 3, 0, 2]


def test_the_filter_wants_every_word(table, user):
    user.type(table.filter, "ACID")
    assert (table.model.records.tolist(), table.count.text()) == ([0, 3], "2 of 4")
    user.type(table.filter, "acid alp")
    assert table.model.records.tolist() == [3]


def test_copied_rows_are_safe_to_paste(table, user):
    copy, select_all = table.view.actions()
    user.click_row(table, 0)
    copy.trigger()
    assert QApplication.clipboard().text() == "Area\tName\n1000\tbeta acid\n"
    select_all.trigger()
    copy.trigger()
    assert QApplication.clipboard().text().splitlines()[2:] == ["\t'=1+1", "20\t", "-3\tAlpha acid"]


def test_a_record_is_scrolled_to_straight_after_filling(table, qtbot):
    table.fill([Column("Number", range(500), "d")])
    table.follow(400)
    qtbot.wait(10)
    view = table.view
    assert view.viewport().rect().contains(view.visualRect(view.currentIndex()).center())
