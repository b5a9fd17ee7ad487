import os

import pytest
from PyQt5.QtCore import QPoint, Qt
from PyQt5.QtWidgets import QApplication, QCheckBox, QFileDialog

from peakloom import State
from peakloom.gui.state import Selection
from peakloom.gui.tabs.alignment.tab import AlignmentTab
from peakloom.gui.tabs.start.tab import StartTab
from peakloom.gui.widgets.view_range import RangeQuestion
from peakloom.workflow.edits.row_commands import MergeGroups


class User:
    """Someone at the keyboard and the mouse."""

    def __init__(self, window, qtbot, settle, tab):
        self.window, self.qtbot, self.settle, self.tab = window, qtbot, settle, tab

    @property
    def table(self):
        return self.window.state.document.value.result.table

    @property
    def numbers(self):
        return [feature.number for feature in self.table.features]

    def select(self, *place):
        self.window.state.selection.set(Selection(*place))
        self.settle()

    def press(self, key, modifier=Qt.NoModifier):
        QApplication.setActiveWindow(self.window)
        self.tab.setFocus()
        self.qtbot.keyClick(self.tab, key, modifier)
        self.settle()
        return self.tab.edits.dialog

    def answer(self, text=None):
        dialog = self.tab.edits.dialog
        if text is not None:
            self.qtbot.keyClicks(dialog.line, text)
        self.qtbot.keyClick(dialog.focusWidget(), Qt.Key_Return)
        self.settle()
        assert dialog.isHidden() and self.window.errors.isHidden()

    def point(self, panel, axes, seconds, y):
        panel.canvas.draw()
        x, y = axes.transData.transform((seconds / 60, y))
        return QPoint(round(x), panel.canvas.height() - round(y))

    def drag_bound(self, old, new, plot=2):
        panel = self.tab.panel
        start, end = (self.point(panel, panel.axes[plot], seconds, 300) for seconds in (old, new))
        self.qtbot.mousePress(panel.canvas, Qt.LeftButton, pos=start)
        self.qtbot.mouseRelease(panel.canvas, Qt.LeftButton, pos=end)
        self.settle()

    def click_map(self, seconds, column, double=False):
        plot = self.tab.map.plot
        click = self.qtbot.mouseDClick if double else self.qtbot.mouseClick
        click(plot.canvas, Qt.LeftButton, pos=self.point(plot, plot.axes[0], seconds, column))
        self.settle()


@pytest.fixture
def user(study, window, qtbot, settle, show):
    study.run()
    window.open_project(study.project)
    settle()
    return User(window, qtbot, settle, show(AlignmentTab))


def lines(widget):
    return [widget.item(row).text() for row in range(widget.count())]


def test_names_and_comments_are_filtered_and_copied_as_text(user, qtbot):
    user.select(1)
    user.press(Qt.Key_F2)
    user.answer("=Toluene")
    user.tab.view.filter.setText("tolu")
    user.press(Qt.Key_C)
    user.answer("<b>check")
    assert user.tab.model.rowCount() == 1
    user.tab.view.copying.trigger()
    headings, values = (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    row = dict(zip(headings, values, strict=True))
    assert (row["Name"], row["Confidence"], row["Comment"]) == ("'=Toluene", "given", "<b>check")
    assert float(row["s1"]) == pytest.approx(user.table.cells.area[1, 0])


def test_undo_works_from_any_tab_and_after_reopening(user, study, show, qtbot):
    user.select(0)
    user.press(Qt.Key_Delete)
    user.press(Qt.Key_Delete)
    user.window.close_project()
    user.window.open_project(study.project)
    user.settle()
    assert user.numbers == [3]
    qtbot.keyClick(show(StartTab), Qt.Key_Z, Qt.ControlModifier)
    user.settle()
    history = show(AlignmentTab).history
    assert user.numbers == [2, 3]
    assert lines(history) == ["As processed", "Delete feature 1", "Undone: Delete feature 2"]
    user.press(Qt.Key_Y, Qt.ControlModifier)
    assert user.numbers == [3]
    history.itemActivated.emit(history.item(0))
    user.settle()
    assert user.numbers == [1, 2, 3] and not user.tab.undoing.undo.isEnabled()


def test_a_dragged_bound_integrates_one_cell_or_all(user):
    before = user.table.cells
    user.select(0, "s2")  # whose own time is a second later than the corrected one
    user.drag_bound(before.end_seconds[0, 1] - 1, 20)
    assert user.table.cells.area[0] / before.area[0] == pytest.approx([1, 0.5, 1], abs=0.03)
    assert user.table.cells.state[0, 1] == State.MANUAL
    user.select(0)
    user.drag_bound(before.start_seconds[0, 1] - 1, 19.9, plot=1)
    assert user.table.cells.start_seconds[0] == pytest.approx([19.9, 20.9, 21.9], abs=0.05)


def test_typed_bounds_that_are_left_alone_keep_the_area(user):
    area = user.table.cells.area[0, 0]
    user.select(0, "s1")
    user.press(Qt.Key_I)
    user.answer()
    assert (user.table.cells.area[0, 0], user.table.cells.state[0, 0]) == (area, State.MANUAL)
    user.press(Qt.Key_I).boxes[1].setValue(20 / 60)
    user.answer()
    assert user.table.cells.area[0, 0] == pytest.approx(area / 2, rel=0.03)


def test_peaks_leave_join_and_found_features(user):
    user.select(0, "s2")
    user.press(Qt.Key_R)
    assert user.table.cells.peak[0].tolist() == [0, -1, 0]
    user.press(Qt.Key_P)
    user.answer()
    assert user.table.cells.peak[0].tolist() == [0, 0, 0]
    user.press(Qt.Key_N)
    assert user.numbers == [1, 4, 2, 3]
    assert user.window.state.selection.value == Selection(1, "s2")
    user.select(0)
    user.press(Qt.Key_M)
    user.answer()
    assert user.numbers == [1, 2, 3]
    user.select(0, "s10")
    user.press(Qt.Key_S)
    user.answer()
    assert user.table.cells.peak[:2].tolist() == [[0, 0, -1], [-1, -1, 0]]
    user.press(Qt.Key_Q)
    user.answer()
    assert lines(user.tab.history)[-1] == "Quantify feature 5 on m/z 73"


def test_a_merge_shows_its_conflicts_and_peaks_merge(user, study):
    twins = study.add_run("twins", [(20, 73, 500), (40, 73, 900), (60, 73, 700)])
    study.run(twins, project=study.folder / "twins.peakloom")
    user.window.open_project(study.folder / "twins.peakloom")
    user.settle()
    total = user.table.cells.area.sum()
    user.select(0)
    dialog = user.press(Qt.Key_M)
    assert dialog.table.model.pasted([0]).split()[-2:] == ["1", "twins"]
    dialog.findChild(QCheckBox).click()
    user.answer()
    user.select(0, "twins")
    user.press(Qt.Key_J)
    user.tab.edits.dialog.table.follow(1)  # the first is already a part of it
    user.answer()
    assert user.table.cells.area.tolist() == [[pytest.approx(total, rel=1e-3)]]


@pytest.mark.parametrize("read_only", [False, True])
def test_results_are_switched_even_where_nothing_can_be_edited(user, study, monkeypatch, read_only):
    study.add_run("s0")
    study.run()
    monkeypatch.setattr("os.access", lambda _, mode: not (read_only and mode == os.W_OK))
    user.window.reload_project()
    user.settle()
    assert len(user.table.samples) == 4
    assert user.tab.edits.named["Rename"].isEnabled() is not read_only
    user.qtbot.keyClick(user.tab.results, Qt.Key_Up)
    user.settle()
    assert len(user.table.samples) == 3 and user.window.errors.isHidden()
    assert user.window.state.document.value.results[0].current is not read_only


def test_the_map_selects_anchors_and_compares(user):
    user.tab.mode.setCurrentIndex(1)
    user.settle()
    user.click_map(20, 1)
    assert user.window.state.selection.value == Selection(0, "s2", 0)
    assert user.tab.panel.axes[0].get_title("left").startswith("Cosine 1.00")
    user.press(Qt.Key_N)
    user.click_map(20, 0, double=True)
    user.click_map(50, 2)
    assert user.tab.panel.axes[0].get_title("left").startswith("Cosine 0.00, Pearson -1.00")
    user.click_map(20, 1)
    user.press(Qt.Key_P, Qt.ShiftModifier)
    assert user.numbers == [1, 2, 3]


def test_the_map_is_coloured_by_a_base_peak_on_either_time(user):
    panel = user.tab.map
    user.tab.mode.setCurrentIndex(1)
    user.select(0)

    def dots():
        return panel.plot.axes[0].collections[0]

    panel.strength.setValue(1)
    assert dots().get_facecolors()[:3, 3] == pytest.approx([0.5, 0.2, 1], abs=0.01)
    user.qtbot.keyClick(panel.base, Qt.Key_Down)
    assert dots().get_facecolors()[:3, 3] == pytest.approx([1, 0.4, 1], abs=0.01)
    panel.gradation.click()
    assert (dots().get_facecolors()[:, 3] == 1).all()
    assert 60 * dots().get_offsets()[-1, 0] == pytest.approx(50)
    user.window.menu_actions["corrected_times"].trigger()
    user.settle()
    assert 60 * dots().get_offsets()[-1, 0] == pytest.approx(52)


def test_the_map_draws_the_samples_in_view_and_scrolls_to_the_selected_one(user, monkeypatch):
    monkeypatch.setattr("peakloom.gui.tabs.alignment.map_panel.LINE_PIXELS", 10_000)
    user.tab.mode.setCurrentIndex(1)
    user.select(0, "s10")
    (axes,) = user.tab.map.plot.axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["s10"]
    user.tab.map.samples.setValue(0)
    user.settle()
    assert axes.collections[0].get_offsets()[:, 1].tolist() == [0, 0, 0]


def test_an_edit_that_could_not_follow_is_shown(user, study):
    user.select(2)
    user.press(Qt.Key_A)
    for name in ("s1", "s2"):
        study.add_run(name, [(20, 73, 1000)])
    study.run(replace=True)
    user.window.reload_project()
    user.settle()
    assert "1 edit could not follow" in user.tab.caption.text() and user.tab.history.isVisible()
    assert lines(user.tab.history)[1].startswith("Could not follow: Accept feature 3 (in result 1)")


def whole_table(user, name):
    user.tab.table_actions.named[name].trigger()
    user.settle()
    assert user.window.errors.isHidden(), user.window.errors.label.text()
    return user.window.state.document.value


def test_landmarks_are_shown_chosen_and_correct_the_times(user, study):
    study.add_run("s2", [(20, 73, 900), (50, 91, 900), (90, 147, 900)])
    study.add_run("s1", [(20, 73, 900), (50, 91, 900), (90, 147, 900), (106, 50, 900)])
    study.add_run("s10", [(20, 73, 900), (50, 91, 900), (98, 147, 900), (114, 50, 900)])
    study.run(replace=True)
    user.window.reload_project()
    user.settle()
    assert len(user.numbers) == 6  # the last two compounds of s10 came too late for their rows
    user.tab.landmarks.click()
    assert user.tab.model.rowCount() == 2
    user.tab.landmarks.click()
    user.select(2)
    user.press(Qt.Key_M)
    user.answer()
    user.select(1)
    user.press(Qt.Key_E)
    user.tab.landmarks.click()
    assert user.tab.model.rowCount() == 2  # one more by the merge, and one less by the key

    document = whole_table(user, "Align by the Landmarks")
    assert document.result.table.cells.peak[-1].tolist() == [3, -1, 3]
    assert lines(user.tab.history)[-1] == "Align by 2 landmarks"
    assert whole_table(user, "Align Without Landmarks").number == document.number - 1


@pytest.mark.parametrize("folder", [False, True])
def test_an_alignment_is_imported_and_that_is_undone(user, study, monkeypatch, folder):
    members = [[0, 0, -1], [-1, -1, 0]]
    path = study.write("other.toy", "alignment", samples=["s1", "s2", "s10"], members=members)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))
    user.window.menu_actions["import_folder" if folder else "import_file"].trigger()
    user.settle()
    assert user.table.cells.peak.tolist() == members
    user.press(Qt.Key_Z, Qt.ControlModifier)
    assert user.table.cells.peak[0].tolist() == [0, 0, 0]


def test_old_results_are_deleted_and_the_edits_stay(user, study):
    user.select(0)
    user.press(Qt.Key_Delete)
    study.run(study.add_run("s0"))
    user.window.reload_project()
    user.settle()
    whole_table(user, "Delete Old Results")
    dialog = user.tab.table_actions.dialog
    dialog.table.view.selectAll()
    dialog.accept()
    user.settle()
    assert [info.number for info in user.window.state.document.value.results] == [2]
    assert [feature.quant_mz for feature in user.table.features] == [91, 147]


def test_the_maps_range_is_typed_and_one_sample_goes_back_to_its_largest_peak(user):
    panel = user.tab.map
    user.tab.mode.setCurrentIndex(1)
    user.select(0, "s1")
    panel.plot.ranging.trigger()
    dialog = panel.plot.findChild(RangeQuestion)
    for field, text in zip(dialog.fields[0], ("0.25", "1.75"), strict=True):
        field.setText(text)
    dialog.accept()
    assert panel.plot.axes[0].get_xlim() == (0.25, 1.75)

    def colours():
        return panel.plot.axes[0].collections[0].get_facecolors()[:3, 3]

    panel.strength.setValue(1)
    for key in (Qt.Key_Down, Qt.Key_Down):  # the selected feature, then the selected peak
        user.qtbot.keyClick(panel.base, key)
    assert colours() == pytest.approx([1, 0.4, 1], abs=0.01)
    user.qtbot.keyClick(panel.base, Qt.Key_Down)
    assert colours() == pytest.approx([0.5, 0.2, 1], abs=0.01)


def test_a_letter_in_an_open_menu_or_list_is_no_edit(user, qtbot):
    user.select(0, "s2")
    user.press(Qt.Key_A)
    menu = user.window.menu_actions["reload"].parent()
    menu.popup(QPoint())
    with qtbot.waitSignal(user.window.menu_actions["reload"].triggered):
        qtbot.keyClick(menu, Qt.Key_R)
    user.settle()
    user.tab.results.showPopup()
    qtbot.keyClick(user.tab.results.view(), Qt.Key_R)
    user.tab.results.hidePopup()
    user.settle()
    assert lines(user.tab.history)[1:] == ["Accept feature 1 in s2"]


def test_an_edit_clears_the_last_ones_error(user):
    user.select(0)
    user.tab.edits.submit(MergeGroups(1, 2))
    user.settle()
    assert "no spectrum has both" in user.window.errors.label.text()
    user.press(Qt.Key_A)
    assert user.window.errors.isHidden()


def test_the_selection_stays_on_its_compound_in_a_result_with_other_numbers(user, study):
    user.select(1)
    user.window.background.jobs.extend(study.project, inputs=[study.add_run("s0", [(8, 50, 900)])])
    user.settle()
    feature = user.table.features[user.window.state.selection.value.feature]
    assert (feature.number, feature.quant_mz) == (3, 91)
