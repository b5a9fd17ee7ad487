"""The Targets tab, driven as a user would."""

import pytest
from PyQt5.QtCore import QPoint, Qt
from pytest import approx
from support.targeted import TargetedStudy, peak, target

from peakloom.gui.tabs.targets.tab import TargetsTab
from peakloom.workflow.curation.editing import undo
from peakloom.workflow.curation.sheet_changes import edit_samples


@pytest.fixture
def targeted(tmp_path, monkeypatch):
    study = TargetedStudy(tmp_path, monkeypatch)
    study.add_standards([1, 2, 5, 10])
    study.add("a", peak(200, 4e4, {60: 1, 70: 0.9}), sheet={"group": "fed"})
    study.add("empty", sheet={"group": "fed"})
    study.run()
    return study


@pytest.fixture
def tab(targeted, window, settle, show):
    targeted.measure(target(qualifiers=((70, None),), unit="mM"))
    window.open_project(targeted.project)
    settle()
    return show(TargetsTab)


def fill_in(user, question, **texts):
    for name, text in texts.items():
        question.lines[name].setText(text)
    user.click(question.accept_button)


def test_a_target_is_added_changed_and_removed(targeted, window, settle, show, user):
    window.open_project(targeted.project)
    settle()
    tab = show(TargetsTab)
    assert tab.hint.isVisible() and not tab.list_actions.remove_button.isEnabled()
    tab.list_actions.add_button.menu().actions()[0].trigger()
    question = tab.list_actions.question
    fill_in(user, question, name="<b>x", rt_seconds="3,3", quant_mz="60")
    assert question.isVisible() and "decimal point" in question.remark.text()
    fill_in(user, question, rt_seconds="3.3")
    assert tab.isVisible() and user.column(tab.list, "Found") == ["5"]
    assert float(user.column(tab.values, "Concentration")[0]) == approx(4, rel=0.02)
    user.click(tab.list_actions.change_button)
    fill_in(user, tab.list_actions.question, quant_mz="70")
    assert float(user.column(tab.values, "Concentration")[0]) == approx(7.2, rel=0.02)
    user.click(tab.list_actions.remove_button)
    assert tab.hint.isVisible() and targeted.shown() == []


def test_the_list_is_saved_opened_and_set_up(tab, targeted, user, answer):
    answer(targeted.folder / "mine.csv")
    user.click(tab.list_actions.save_button)
    user.click(tab.list_actions.remove_button)
    user.click(tab.list_actions.open_button)
    assert user.column(tab.list, "Target") == ["x"]
    user.click(tab.curve_button)
    question = tab.list_actions.question
    assert "tracer" not in question.form.fields
    user.choose(question.form.fields["weighting"], "1/x2")
    user.click(question.accept_button)
    assert "weighted 1/x2" in tab.about.text()


def test_a_click_in_the_grid_shows_that_sample_and_says_what_its_flag_means(tab, qtbot, settle):
    for sample, words in ((1, ""), (0, "m/z 70 is at 9")):
        qtbot.mouseClick(tab.grid, Qt.LeftButton, pos=tab.grid.frame(sample).center())
        settle()
        assert tab.values.record == sample and words in tab.remark.text()


def test_dragging_a_bound_changes_the_number_and_restore_takes_it_back(tab, targeted, user, qtbot):
    canvas, axes = tab.peak.canvas, tab.peak.axes[0]
    canvas.draw()

    def place(seconds):
        x = axes.transData.transform((seconds / 60, 0))[0] / canvas.device_pixel_ratio
        return QPoint(round(x), canvas.height() // 2)

    qtbot.mousePress(canvas, Qt.LeftButton, pos=place(tab.peak.seconds[1]))
    qtbot.mouseRelease(canvas, Qt.LeftButton, pos=place(200))
    user.settle()
    assert float(user.column(tab.values, "mM")[0]) == approx(2, rel=0.06)
    assert user.column(tab.values, "Flags")[0].startswith("manual")
    user.click(tab.skim_button)
    assert targeted.shown()[0].area["a"] < 1e4
    user.click(tab.absent_button)
    assert user.column(tab.values, "Flags")[0] == "absent"
    user.click(tab.restore_button)
    user.click(tab.bounds_button)
    user.click(tab.question.accept_button)
    assert targeted.shown()[0].state["a"] == "manual"
    assert float(user.column(tab.values, "mM")[0]) == approx(4, rel=0.02)


def test_a_standard_is_picked_on_the_curve_and_excluded(tab, targeted, user):
    assert not tab.exclude_button.isEnabled()
    user.click_point(tab.curve.axes[0], (5, 5e4))
    user.click(tab.exclude_button)
    assert targeted.shown()[0].whole.curves[0].standards == ("std1", "std2", "std10")
    user.click(tab.exclude_button)
    assert len(targeted.shown()[0].whole.curves[0].standards) == 4
    undo(targeted.project)
    assert "excluded" in targeted.shown()[0].flags["std5"]


def test_a_change_of_the_standards_measures_again_unasked(tab, user):
    tab.change(lambda path: edit_samples(path, {"std10": {"type": "check"}}))
    user.settle()
    user.settle()
    assert "above-range" in user.column(tab.values, "Flags")[-1]


def test_a_traced_target_shows_its_isotopologues_by_group(tab, user):
    user.click(tab.list_actions.change_button)
    fill_in(user, tab.list_actions.question, formula="C2H4O2")
    axes = tab.isotopologues.axes[0]
    assert tab.pages.isTabVisible(1) and axes.get_xticklabels()[0].get_text() == "fed"
    assert axes.patches[0].get_height() == approx(1)


def test_rows_and_library_entries_become_targets(project, example, show, user, answer):
    tab = show(TargetsTab)
    answer(example / "library.msp")
    for source, row in ((1, 0), (2, 1)):
        tab.list_actions.add_button.menu().actions()[source].trigger()
        user.settle()
        question = tab.list_actions.question
        user.click_row(question.table, row)
        user.click(question.accept_button)
    assert user.column(tab.list, "Target") == ["Simulated compound 01", "Simulated compound 02"]
    assert user.column(tab.list, "Found") == ["6", "6"]
