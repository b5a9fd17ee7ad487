import pytest
from PyQt5.QtCore import QItemSelection, QItemSelectionModel, Qt
from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QApplication, QComboBox, QFileDialog, QLineEdit

import peakloom as pl
from peakloom.gui.tabs.samples.name_parts import PartsQuestion
from peakloom.gui.tabs.samples.tab import SamplesTab
from peakloom.gui.widgets.question import Question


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


def test_a_new_ladder_leaves_the_table_when_that_is_updated(tab, window, stored, settle, qtbot):
    select(tab, (2, 2))
    tab.view.edit(tab.view.currentIndex())
    qtbot.keyClick(tab.view.findChild(QComboBox), Qt.Key_L)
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
        ("1\t2", (0, 8), "reach past the concentration column"),
        ("0", (0, 7), "The dilution of s1: it cannot be 0"),
        ("-1", (0, 8), "The concentration of s1: '-1' is negative"),
        ("5 mg", (0, 8), "'5 mg' is not a number"),
        ("x\nx", (0, 6), "'x' would stand for both s1 and s2"),
        ("1,5", (0, 5), "use a decimal point"),
        ("1.5", (0, 4), "not a whole number"),
    ]:
        paste(tab, text, cell)
        assert stored("group") == [None] * 3 and message in window.errors.label.text()
    assert stored("attributes") == [{}] * 3


def type_keys(qtbot, tab, text):
    """To whichever widget a keyboard would reach. A line break is Enter."""
    for letter in text:
        target = tab.view.indexWidget(tab.view.currentIndex()) or tab.view
        qtbot.keyClick(target, Qt.Key_Return if letter == "\n" else letter)


def test_enter_moves_down_and_typing_fills_the_selected_cells(tab, qtbot, stored):
    select(tab, (0, 1))
    type_keys(qtbot, tab, "red\nwhite\nrose\n")
    assert stored("group") == ["red", "white", "rose"]
    select(tab, (0, 1), (1, 1))
    type_keys(qtbot, tab, "red\n")
    assert stored("group") == ["red", "red", "rose"] and tab.view.selected_cells() == [(2, 1)]
    select(tab, (0, 2))
    type_keys(qtbot, tab, "\nc\n")
    assert stored("type") == ["sample", "check", "sample"]
    for column in (1, 2):
        select(tab, (0, column), (2, column))
        tab.view.edit(tab.view.currentIndex())
        type_keys(qtbot, tab, "\n")
    assert stored("group")[2] == "rose" and stored("type")[1] == "check"


def test_labels_dilutions_and_concentrations_are_typed(tab, window, qtbot, stored):
    paste(tab, "Sample\tDilution\tConcentration: RDX\ns2\t1e1\t0.50\n")
    assert stored("attributes")[1] == {"dilution": "10", "concentration:RDX": "0.5"}
    tab.column_button.click()
    question = tab.findChild(Question)
    qtbot.keyClicks(question.findChild(QLineEdit), "PETN")
    question.accept_button.click()
    qtbot.waitUntil(lambda: tab.findChild(Question) is None)
    type_keys(qtbot, tab, "25\n")
    select(tab, (0, 6))
    type_keys(qtbot, tab, "first\n")
    assert stored("attributes")[0] == {"concentration:PETN": "25", "label": "first"}
    assert [tab.view.sheet.index(row, 6).data() for row in range(3)] == ["first", "s2", "s10"]
    assert window.state.document.value.labels["s1"] == "first"
    select(tab, (0, 6), (2, 10))
    tab.view.clear_asked.emit()
    assert stored("attributes") == [{}] * 3


def test_groups_are_made_from_parts_of_the_names_after_a_preview(tab, study, drop, stored):
    drop(*(study.add_run(name) for name in ("1_KO_a1", "2_WT_a1", "3_KO_b2", "4_WT_b2")))
    select(tab, (0, 0), (3, 0))
    tab.groups_button.click()
    question = tab.findChild(PartsQuestion)
    assert question.summary.text() == "2 values: KO (2), WT (2)."
    question.at_digits.click()
    question.parts.item(2).setCheckState(Qt.Checked)
    assert question.model.columns[1].values == ["KO_a", "WT_a", "KO_b", "WT_b"]
    assert stored("group") == [None] * 7
    question.accept_button.click()
    assert stored("group") == ["KO_a", "WT_a", "KO_b", "WT_b", None, None, None]


def test_parts_can_be_counted_from_the_end_and_labels_must_differ(qapp):
    question = PartsQuestion(None, ["old_red_x", "red_y", "white_x", "very_old_white_y"])
    question.from_end.click()
    assert [cells["group"] for cells in question.typed().values()] == ["red"] * 2 + ["white"] * 2
    QTest.keyClick(question.field, Qt.Key_L)
    assert not question.accept_button.isEnabled()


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
