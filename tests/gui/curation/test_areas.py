"""The plots of what is integrated, and the Review tab, by mouse and keys."""

import random
import shutil
import threading
from pathlib import Path

import numpy as np
import pytest
from PyQt5.QtCore import QEvent, QPoint, Qt
from PyQt5.QtGui import QMouseEvent
from PyQt5.QtWidgets import QApplication
from support.known_study import AREA, BACKGROUND, Known
from support.snapshot import plain

import peakloom as pl
from peakloom.gui.curation.row_picture import RowRequest
from peakloom.gui.document import Document
from peakloom.gui.state import Selection
from peakloom.gui.tabs.alignment.tab import AlignmentTab
from peakloom.gui.tabs.review.tab import ReviewTab
from peakloom.workflow.curation.doubts import Doubt
from peakloom.workflow.curation.editing import edit, undo
from peakloom.workflow.edits.hand_commands import Integrate


@pytest.fixture
def known(study, monkeypatch, window, settle):
    known = Known(study, monkeypatch)
    known.compounds = [
        (40, {73: 1, 91: 0.5}, (1000, 800, 600)),
        (48, {147: 1, 73: 0.5}, (900, 900, 900)),
        (90, {50: 1}, (500, 500, 500)),
    ]
    known.strays = [(40, {91: 1}, (100, 100, 100))]
    known.process("abc")
    window.open_project(study.project)
    settle()
    return known


@pytest.fixture
def tab(known, window, show, settle):
    tab = show(AlignmentTab)
    for _ in range(2):  # which turns to the page of these plots
        tab.panel.gridding.trigger()
    window.state.selection.set(Selection(0, "a"))
    settle()
    return tab


@pytest.fixture
def press(window, qtbot, settle):
    def press(key):
        QApplication.setActiveWindow(window)
        qtbot.keyClick(window.focusWidget(), key)
        settle()
        assert window.errors.isHidden(), window.errors.label.text()

    return press


def move(widget, point):
    event = QMouseEvent(QEvent.MouseMove, point, Qt.NoButton, Qt.LeftButton, Qt.NoModifier)
    QApplication.sendEvent(widget, event)


def shaded(plot):
    """The area on the screen, in counts times seconds."""

    def area(polygon):
        x, y = polygon.get_xy().T
        return 30 * abs(x[:-1] @ y[1:] - x[1:] @ y[:-1])

    return area(plot.area) - area(plot.deficit)


def test_the_shaded_area_is_the_number_before_during_and_after_each_drag(known, tab, qtbot, settle):
    plot, canvas, before = tab.panel.cell, tab.panel.canvas, known.table.cells.area
    assert shaded(plot) == pytest.approx(before[0, 0])
    assert plot.neighbours.get_xy()[:, 1].max() == pytest.approx(BACKGROUND + 450, rel=0.01)
    for line in (plot.trace, *tab.panel.axes[1].lines[2:]):
        assert line.get_xdata()[0] < 32 / 60 and line.get_xdata()[-1] > 48 / 60
    for origin, target, area in (
        ((32, 700), (40, 700), 500 * AREA),  # a bound
        ((44, 200), (44, 100), 500 * AREA + 800),  # the whole baseline
        ((48, 100), (48, 200), 500 * AREA + 400),  # one of its ends
    ):
        canvas.draw()
        pixels = [plot.axes.transData.transform((s / 60, counts)) for s, counts in (origin, target)]
        start, end = (QPoint(round(x), canvas.height() - round(y)) for x, y in pixels)
        qtbot.mousePress(canvas, Qt.LeftButton, pos=start)
        move(canvas, end)
        seen, title = shaded(plot), plot.axes.get_title("left")
        assert title == f"a: area {seen:,.0f}, manual" and seen == pytest.approx(area, rel=0.06)
        qtbot.mouseRelease(canvas, Qt.LeftButton, pos=end)
        settle()
        after = known.table.cells.area
        assert [after[0, 0], shaded(plot)] == pytest.approx([seen, seen], rel=1e-4)
        assert (after.ravel()[1:] == before.ravel()[1:]).all()


def test_an_empty_cell_shows_what_it_would_get_and_areas_reach_the_trace(
    known, tab, press, qtbot, settle
):
    press(Qt.Key_X)
    assert tab.panel.cell.axes.get_title("left") == "a: absent"
    offered = tab.panel.cell.notes.get_text()
    press(Qt.Key_I)
    tab.edits.dialog.accept()
    settle()
    assert offered == f"Integrating would give {known.table.cells.area[0, 0]:,.0f}"
    assert known.heights[0, 0] == pytest.approx(1000, rel=0.01)
    assert next(c for c in tab.model.columns if c.heading == "Detected in").values[0] == 1
    press(Qt.Key_F)
    assert tab.panel.shade.currentText() == "Area: trace less neighbours"
    qtbot.keyClick(tab.panel.shade, Qt.Key_Down)
    settle()
    assert known.heights[0, 0] == pytest.approx(1000 + 450 / 2, rel=0.01)


def test_another_ion_is_measured_and_a_peak_is_split_at_a_click(known, tab, press, user, settle):
    press(Qt.Key_Q)
    tab.edits.dialog.table.follow(1)
    tab.edits.dialog.accept()
    settle()
    whole = known.heights[0]
    assert whole[0] == pytest.approx(600, rel=0.01)  # rescaling would give 500
    press(Qt.Key_T)
    user.click_point(tab.edits.dialog.plot.axes[0], (42 / 60, 300))
    tab.edits.dialog.accept()
    settle()
    assert [feature.number for feature in known.table.features] == [1, 4, 2, 3]
    assert known.heights[:2].sum(axis=0) == pytest.approx(whole)
    assert known.heights[1, 0] == pytest.approx(0.16 * 600, rel=0.1)


def test_the_grid_reads_only_its_page_and_selects_and_drags(
    known, tab, window, press, qtbot, settle, monkeypatch
):
    grid = tab.panel.grid
    press(Qt.Key_G)
    assert [tile.value for tile in grid.tiles] == [
        f"{a:,.0f} backfilled" for a in known.table.cells.area[0]
    ]
    qtbot.mouseClick(grid.paper, Qt.LeftButton, pos=grid.frame(1).center().toPoint())
    settle()
    assert window.state.selection.value == Selection(0, "b")
    minutes = grid.tiles[2].cell.warp.correct([32, 40]) / 60
    start, end = (
        QPoint(*p) for p in grid.pixels(2, np.c_[minutes, [400, 400]]).round().astype(int).tolist()
    )
    qtbot.mousePress(grid.paper, Qt.LeftButton, pos=start)
    move(grid.paper, end)
    seen = grid.tiles[2].value
    qtbot.mouseRelease(grid.paper, Qt.LeftButton, pos=end)
    settle()
    assert known.heights[0] == pytest.approx([1000, 800, 300], rel=0.03)
    assert seen == grid.tiles[2].value == f"{known.table.cells.area[0, 2]:,.0f} manual"

    def tops():
        return [grid.pixels(n, grid.tiles[n].outline.area)[:, 1].min() for n in (0, 1)]

    assert tops()[0] < tops()[1] - 5
    tab.panel.same_scale.click()
    assert tops()[0] == pytest.approx(tops()[1], abs=1)
    for name in ("LEAST_WIDTH", "LEAST_HEIGHT"):
        monkeypatch.setattr(f"peakloom.gui.curation.areas.sample_grid.{name}", 10_000)
    window.state.select_sample("c")
    settle()
    assert [tile.cell.sample for tile in grid.tiles] == ["c"]
    grid.bar.setValue(0)
    settle()
    assert [tile.cell.sample for tile in grid.tiles] == ["a"]
    assert not grid.grab().isNull()


@pytest.fixture
def reads(tab, monkeypatch):
    """The rows that are read, in turn. Reading waits while `reads.gate` is shut."""

    class Reads(list):
        gate, broken = threading.Event(), None

    def read(request, usual=RowRequest.read):
        reads.gate.wait(30)
        reads.append(request.focus.row)
        if request.focus.row == reads.broken:
            raise pl.ProjectError("damaged")
        return usual(request)

    reads = Reads()
    reads.gate.set()
    monkeypatch.setattr(RowRequest, "read", read)
    yield reads
    reads.gate.set()


@pytest.mark.parametrize("grid", [False, True])
def test_rows_that_are_passed_are_neither_read_nor_shown(tab, window, reads, qtbot, settle, grid):
    panel, shown = tab.panel, []
    panel.gridding.setChecked(grid)
    settle()

    def in_plots():
        cells = [tile.cell for tile in panel.grid.tiles] if grid else [panel.cell.cell]
        return {cell.feature for cell in cells if cell}

    tab._loader.loaded.connect(lambda _: shown.append((tab.heading.text()[:9], in_plots())))
    reads.clear()
    reads.gate.clear()
    for row in (2, 0, 2, 0, 2, 1):
        window.state.selection.set(Selection(row, "c" if row == 0 else "a"))
    qtbot.waitUntil(lambda: not tab.heading.text())
    assert not in_plots()
    reads.gate.set()
    settle()
    assert reads[:2] == [2, 1] and shown == [("Feature 2", {2})]


@pytest.fixture
def read_ahead(tab, reads, press, qtbot, settle):
    """Steps from the first row to the second, and waits until the third has been read."""

    def read_ahead():
        tab.view.setFocus()
        press(Qt.Key_Down)
        qtbot.waitUntil(lambda: 2 in reads)
        settle()

    return read_ahead


def test_the_next_row_is_there_at_once(tab, reads, read_ahead, qtbot):
    read_ahead()
    qtbot.keyClick(tab.view, Qt.Key_Down)
    assert tab.panel.cell.cell.feature == 3 and reads == [1, 2]


@pytest.mark.parametrize("finished", [True, False])
@pytest.mark.parametrize("change", ["edit", "undo", "processing", "project"])
def test_what_was_read_ahead_does_not_outlast_a_change(
    known, tab, window, reads, read_ahead, qtbot, settle, monkeypatch, change, finished
):
    narrowing, path = Integrate(3, {"a": (88, 92)}), known.path
    if change == "undo":
        tab.edits.submit(narrowing)
        settle()
    before = known.table.cells.area[2, 0]
    if finished:
        read_ahead()
    else:  # the third row is read before the change, and handed over after it

        def read(request, usual=RowRequest.read):
            picture = usual(request)
            if request.focus.row == 2:
                handing.wait(30)
            return picture

        handing = threading.Event()
        monkeypatch.setattr(RowRequest, "read", read)
        qtbot.keyClick(tab.view, Qt.Key_Down)
        qtbot.waitUntil(lambda: 2 in reads)

    if change == "undo":
        undo(path)
    elif change == "processing":
        known.compounds[2] = (90, {50: 1}, (70, 70, 70, 70))
        known.compounds[:2] = [(t, ions, (*heights, 1)) for t, ions, heights in known.compounds[:2]]
        known.strays = []
        known.process("d")
    else:
        if change == "project":
            path = known.path = Path(shutil.copy(path, path.with_name("other.peakloom")))
        edit(path, narrowing)
    shown = []
    tab._loader.loaded.connect(lambda picture: shown.append(picture.focus.document))
    (window.state.show if change == "project" else window.state.update)(Document.open(path))
    window.state.selection.set(Selection(2, "a"))
    if not finished:
        handing.set()
    settle()
    assert set(shown) == {window.state.document.value} and window.errors.isHidden()
    assert shaded(tab.panel.cell) == pytest.approx(known.table.cells.area[2, 0], rel=1e-3)
    assert shaded(tab.panel.cell) != pytest.approx(before, rel=0.1)


def test_the_plots_of_the_row_before_edit_nothing(known, tab, window, reads, settle):
    reads.gate.clear()
    window.state.selection.set(Selection(1, "a"))
    tab.panel.edited.emit(Integrate(1, {"a": (38, 42)}))
    reads.gate.set()
    settle()
    assert (known.table.cells.state == pl.State.BACKFILLED).all()


def test_a_row_that_cannot_be_read_is_an_error_once_it_is_selected(
    tab, window, reads, read_ahead, qtbot, settle
):
    reads.broken = 2
    read_ahead()
    assert window.errors.isHidden()
    qtbot.keyClick(tab.view, Qt.Key_Down)
    settle()
    assert "damaged" in window.errors.label.text() and tab.panel.cell.cell is None


def test_a_row_that_cannot_be_read_again_does_not_keep_its_plots(tab, reads, qtbot, settle):
    reads.broken = 0
    tab.edits.submit(Integrate(1, {"a": (38, 42)}))
    settle()
    assert tab.panel.cell.cell is None


@pytest.fixture
def review(known, show, monkeypatch):
    """A finding, and then the first two samples of every feature until they are settled."""

    def listed(result, hidden):
        cells = result.table.cells
        settled = (cells.state == pl.State.MANUAL) | (cells.quality.get("accepted", 0) == 1)
        return [Doubt(row=None, column=None, reason="Check")] + [
            Doubt(
                row=row,
                column=column,
                reason="even" if f.number == 2 else "odd",
                chance=1,
                impact=1,
            )
            for row, f in enumerate(result.table.features)
            for column in (0, 1)
            if not settled[row, column]
        ]

    monkeypatch.setattr("peakloom.gui.tabs.review.tab.find_doubts", listed)
    return show(ReviewTab)


def test_doubts_are_settled_from_the_keyboard_after_the_checks(
    known, review, window, press, settle
):
    def go(key):
        review.doubts.view.setFocus()
        press(key)
        return window.state.selection.value

    assert review.doubts.caption.text() == "Check." and not review.edits.named["Accept"].isEnabled()
    assert go(Qt.Key_Down) == Selection(0, "a")
    assert go(Qt.Key_A) == Selection(0, "b")
    assert go(Qt.Key_X) == Selection(1, "a")
    assert go(Qt.Key_F) == Selection(1, "a")  # which stays, to be looked at
    assert review.doubts.caption.text().startswith("Integrated by hand")
    assert go(Qt.Key_A) == Selection(1, "b")
    assert review.caption.text().startswith("4 doubts")
    review.doubts.view.selectAll()
    go(Qt.Key_A)
    assert review.caption.text().startswith("1 doubt.")


def test_no_key_reaches_a_line_that_the_filter_hides(known, review, window, press):
    seen = set()
    window.state.selection.set(Selection(1, "a"))
    review.doubts.filter.setText("odd")
    review.doubts.view.setFocus()
    for key in (Qt.Key_X, Qt.Key_Delete, Qt.Key_A, Qt.Key_Delete, Qt.Key_Delete, Qt.Key_A):
        table, row = known.table, window.state.selection.value.feature
        seen.add(row is not None and table.features[row].number)
        press(key)
    (row,) = (n for n, feature in enumerate(known.table.features) if feature.number == 2)
    assert seen - {False} == {1, 3} and review.doubts.model.rowCount() == 0
    assert (known.table.cells.state[row] == pl.State.BACKFILLED).all()
    assert np.isnan(known.table.cells.quality.get("accepted", np.full((3, 3), np.nan))[row]).all()


def test_no_action_touches_a_row_that_the_filter_hides(known, review, window, settle, monkeypatch):
    rng, doubts, touched = random.Random(0), review.doubts, 0
    monkeypatch.setattr(review.panel.canvas, "draw_idle", lambda: None)

    def rows():
        table = window.state.document.value.result.table
        arrays = table.cells.state, table.cells.area
        accepted = table.cells.quality.get("accepted", np.zeros(table.cells.area.shape)) == 1
        return {
            f.number: plain([f, *(a[n] for a in (*arrays, accepted))])
            for n, f in enumerate(table.features)
        }

    def changes(action):
        before = rows()
        numbers = next(column for column in doubts.model.columns if column.heading == "Feature")
        shown = {numbers.values[record] for record in doubts.model.records}
        action.trigger()
        settle()
        if (dialog := review.edits.dialog) and dialog.isVisible():
            if line := getattr(dialog, "line", None):
                line.setText("typed")
            dialog.accept()
            settle()
        after = rows()
        changed = {number for number, row in before.items() if after.get(number) != row}
        assert changed <= shown, action.text()
        return bool(changed)

    for action in (actions := list(review.edits.named.values())):
        text, hidden = rng.choice([("odd", 1), ("even", 0), ("even", 2)])
        doubts.filter.setText(text)
        doubts.view.sortByColumn(rng.randrange(doubts.model.columnCount()), rng.randrange(2))
        window.state.selection.set(Selection(hidden, "a"))  # as another tab may do
        assert not changes(action)
        doubts.view.setCurrentIndex(doubts.model.index(rng.randrange(doubts.model.rowCount()), 0))
        if rng.random() < 0.25:
            doubts.view.selectAll()
        if changes(action):
            touched += 1
            review.change(undo)
            settle()
    assert touched > len(actions) / 3
