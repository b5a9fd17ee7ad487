import pytest
from PyQt5.QtCore import QItemSelection, QItemSelectionModel, Qt
from PyQt5.QtWidgets import QApplication, QComboBox, QFileDialog, QLineEdit

import peakloom as pl
from peakloom.gui.tabs.samples.tab import SamplesTab


@pytest.fixture
def tab(study, window, settle, show):
    study.add_run("s2", assumed=["times are in minutes"], attributes={"operator": "night shift"})
    study.run(settings={"auto.threshold": 450}, reviser="complete")
    window.open_project(study.project)
    settle()
    return show(SamplesTab)


@pytest.fixture
def stored(study, settle):
    def stored(field):
        settle()
        with pl.Project(study.project) as project:
            return [getattr(sample, field) for sample in project.samples()]

    return stored


def select(tab, first, last=None):
    cell = tab.view.sheet.index
    tab.view.setCurrentIndex(cell(*first))
    block = QItemSelection(cell(*first), cell(*(last or first)))
    tab.view.selectionModel().select(block, QItemSelectionModel.ClearAndSelect)


def paste(tab, text, *cells):
    if cells:
        select(tab, *cells)
    QApplication.clipboard().setText(text)
    tab.paste_button.click()


def test_a_sample_shows_what_was_read_and_assumed(tab, window, settle):
    select(tab, (1, 0))
    settle()
    assert window.state.selection.value.sample == "s2"
    assert tab.details.toPlainText().split("\n")[1:] == [
        "Assumed: times are in minutes",
        "240 scans from 0.00 to 1.99 min",
        "2 peaks",
        "operator: night shift",
    ]


def test_typing_is_saved_goes_on_meanwhile_and_can_be_undone(tab, window, qtbot, stored, study):
    pl.name_feature(study.project, 1, "an edit of the table")
    with qtbot.waitActive(window):
        window.activateWindow()

    def type_in(row, text):
        select(tab, (row, 1))
        tab.view.edit(tab.view.currentIndex())
        editor = tab.view.indexWidget(tab.view.currentIndex())
        assert isinstance(editor, QLineEdit)
        qtbot.keyClicks(editor, text)
        return editor

    type_in(0, "red")
    editor = type_in(1, "white")
    assert stored("group") == ["red", None, None] and editor.text() == "white"
    select(tab, (2, 1))
    assert stored("group") == ["red", "white", None]
    assert window.state.document.value.styles["s2"].label == "white"
    qtbot.keyClick(tab.view, Qt.Key_Z, Qt.ControlModifier)
    assert stored("group") == ["red", None, None]
    assert window.state.document.value.result.table.features[0].name == "an edit of the table"
    qtbot.keyClick(tab.view, Qt.Key_Y, Qt.ControlModifier)
    assert stored("group") == ["red", "white", None]


def test_a_new_ladder_leaves_the_table_when_that_is_updated(tab, window, stored, settle):
    select(tab, (2, 2))
    tab.view.edit(tab.view.currentIndex())
    tab.view.findChild(QComboBox).setCurrentText("ladder")
    select(tab, (0, 0))
    assert stored("type")[2] == "ladder" and "out of date for s10" in tab.caption.text()
    tab.update_button.click()
    settle()
    assert window.state.document.value.result.table.samples == ("s1", "s2")
    assert not tab.update_button.isVisible()


def test_pasting_by_heading_by_name_by_position_and_into_a_block(tab, stored):
    paste(tab, "Amount\tSample\tColour\r\n2.5\tS10.toy\tx\r\n1\ts1\ty\r\n")
    assert stored("amount") == [1, None, 2.5]
    paste(tab, "s2\tb\tQC\n", (0, 0))
    assert stored("type") == ["sample", "qc", "sample"]
    paste(tab, "day 1\n", (0, 3), (2, 3))
    assert stored("batch") == ["day 1"] * 3
    tab.view.headings.setSortIndicator(5, Qt.DescendingOrder)
    paste(tab, "1\n2\n", (0, 4))
    assert stored("order") == [2, None, 1]
    tab.view.clear_asked.emit()
    assert stored("order") == [2, None, None]


def test_a_copied_sheet_pastes_back_as_it_was(tab, stored):
    paste(tab, "=1+1\n", (0, 1))
    assert stored("group")[0] == "=1+1"
    tab.view.selectAll()
    tab.view.copy()
    copied = QApplication.clipboard().text()
    assert "s1\t'=1+1\tsample" in copied
    paste(tab, "other\n", (0, 1), (2, 1))
    paste(tab, copied)
    assert stored("group") == ["=1+1", None, None]


def test_a_paste_that_is_wrong_anywhere_changes_nothing(tab, window, stored):
    for text, cell, message in [
        ("a\tqc\nb\tblanc", (0, 1), "The type of s2: 'blanc' is not one of sample, blank"),
        ("a\nb", (2, 1), "2 rows do not fit"),
        ("s1\ta\nnobody\tb", (0, 0), "samples that are not here: nobody"),
        ("1\t2", (0, 5), "reach past the amount column"),
        ("1,5", (0, 5), "use a decimal point"),
        ("1.5", (0, 4), "not a whole number"),
    ]:
        paste(tab, text, cell)
        assert stored("group") == [None] * 3 and message in window.errors.label.text()


def test_a_sheet_file_is_applied(tab, study, stored, monkeypatch):
    sheet = study.sheet({"name": "s10", "group": "treated"})
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(sheet), ""))
    tab.sheet_button.click()
    assert stored("group") == [None, None, "treated"]
    assert tab.view.sheet.index(2, 1).data() == "treated"


def test_added_files_get_the_projects_own_methods(tab, study, window, settle, drop, monkeypatch):
    steps = window.state.document.value.result.steps
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(study.add_run("t"))], ""))
    tab.files_button.click()
    settle()
    drop(study.add_run("u"))
    assert tab.view.sheet.shown() == ["s1", "s2", "s10", "t", "u"]
    assert window.state.document.value.result.steps == steps


def test_a_removed_sample_stays_out_until_that_is_undone(tab, window, study, stored, qtbot):
    select(tab, (1, 0))
    tab.remove_button.click()
    assert stored("name") == ["s1", "s10"]
    assert window.state.document.value.result.table.samples == ("s1", "s10")
    with qtbot.waitActive(window):
        window.activateWindow()
    qtbot.keyClick(tab.view, Qt.Key_Z, Qt.ControlModifier)
    assert stored("name") == ["s1", "s2", "s10"]
    assert window.state.document.value.result.table.samples == ("s1", "s2", "s10")


def test_a_changed_file_replaces_its_sample_once_that_is_confirmed(
    tab, window, study, settle, drop
):
    drop(study.add_run("s1", [(20, 73, 7000)]))
    assert "s1" in window.errors.label.text() and "--" not in window.errors.label.text()
    assert len(window.state.document.value.results) == 1
    window.errors.remedy_button.click()
    settle()
    peaks = window.state.document.value.result.study.peak_lists[0]
    assert [peak.area for peak in peaks] == [7000] and window.errors.isHidden()
