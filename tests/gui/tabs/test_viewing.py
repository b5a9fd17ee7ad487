import threading

import pytest
from matplotlib.backend_bases import MouseEvent
from PyQt5.QtCore import QPoint, Qt
from PyQt5.QtWidgets import QApplication

from peakloom.gui import traces
from peakloom.gui.state import Selection
from peakloom.gui.tabs.alignment.tab import AlignmentTab
from peakloom.gui.tabs.chromatograms.tab import ChromatogramsTab
from peakloom.workflow.edits.picturing import Picturing


def curves(axes):
    return {line.get_gid(): line for line in axes.lines if line.get_gid()}


def apexes(axes):
    """Each sample's tallest point, as seconds and counts."""
    points = {name: line.get_xydata() for name, line in curves(axes).items()}
    tops = {name: xy[xy[:, 1].argmax()] for name, xy in points.items()}
    return {name: (round(60 * minutes, 3), counts) for name, (minutes, counts) in tops.items()}


def click(qtbot, view, row, column):
    place = view.visualRect(view.model().index(row, column)).center()
    qtbot.mouseClick(view.viewport(), Qt.LeftButton, pos=place)


def test_a_clicked_cell_shows_its_spectrum_signal_and_profiles(opened, show, settle, qtbot):
    tab = show(AlignmentTab)
    click(qtbot, tab.view, 1, tab.model.column_of("s2"))
    settle()
    assert opened.state.selection.value == Selection(1, "s2")
    assert tab.heading.text() == "Feature 2 at 0.833 min"
    spectrum, raw, cell = tab.panel.axes
    assert [text.get_text() for text in spectrum.texts] == ["91"]
    assert raw.get_title("left") == "Raw signal at m/z 91, all samples"
    assert cell.get_title("left") == "s2: area 148, backfilled"
    assert apexes(raw) == {"s1": (50, 400), "s2": (50, 30), "s10": (50, 800)}
    assert curves(raw)["s2"].get_color() == "black"

    opened.menu_actions["corrected_times"].trigger()
    settle()
    for title in ("Raw signal at m/z 91", "Peak profiles"):
        assert raw.get_title("left") == f"{title}, all samples"
        assert apexes(raw) == {"s1": (50, 400), "s2": (51, 30), "s10": (52, 800)}
        tab.panel.profiles.click()


def test_sorting_keeps_the_selection_and_keys_follow_the_new_order(opened, show, qtbot):
    tab = show(AlignmentTab)
    click(qtbot, tab.view, 0, 0)
    headings = tab.view.headings
    place = QPoint(headings.sectionViewportPosition(tab.model.column_of("s1")) + 20, 8)
    qtbot.mouseClick(headings.viewport(), Qt.LeftButton, pos=place)
    assert [tab.model.feature_at(row) for row in range(3)] == [1, 0, 2]
    assert (opened.state.selection.value.feature, tab.view.currentIndex().row()) == (0, 1)
    qtbot.keyClick(tab.view, Qt.Key_Up)
    assert opened.state.selection.value.feature == 1


def test_chromatograms_are_coloured_by_group(opened, show):
    (axes,) = show(ChromatogramsTab).panel.axes
    assert apexes(axes) == {"s1": (90, 2000), "s2": (20, 1500), "s10": (50, 800)}
    colours = {name: line.get_color() for name, line in curves(axes).items()}
    assert colours["s1"] == colours["s10"] != colours["s2"]
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["control", "treated"]


def test_the_base_peak_can_replace_the_total(study, window, show, settle):
    study.run(study.add_run("mixed", [(20, 73, 100), (20, 91, 300)]))
    window.open_project(study.project)
    tab = show(ChromatogramsTab)
    assert apexes(tab.panel.axes[0]) == {"mixed": (20, 400)}
    tab.kind.setCurrentText("Base peak")
    settle()
    assert apexes(tab.panel.axes[0]) == {"mixed": (20, 300)}


def test_the_tabs_share_one_selection(opened, show, qtbot):
    click(qtbot, show(ChromatogramsTab).samples.view, 2, 0)
    table = show(AlignmentTab)
    assert table.model.sample_at(table.view.currentIndex().column()) == "s10"
    click(qtbot, table.view, 1, table.model.column_of("s1"))
    chromatograms = show(ChromatogramsTab)
    assert chromatograms.samples.view.currentIndex().data() == "s1"
    assert chromatograms.panel.axes[0].texts[0].get_text() == " Feature 2"


def test_the_wheel_zooms_until_home_is_pressed(opened, show, settle):
    panel = show(ChromatogramsTab).panel
    (axes,) = panel.axes
    panel.canvas.draw()
    whole = axes.get_xlim()
    x, y = axes.transData.transform((50 / 60, 100))
    panel.canvas.callbacks.process("scroll_event", MouseEvent("", panel.canvas, x, y, step=6))
    opened.state.select_sample("s2")
    settle()
    assert 40 < 60 * axes.get_xlim()[0] < 50 < 60 * axes.get_xlim()[1] < 60
    assert axes.get_ylim()[1] == pytest.approx(800, rel=0.2)
    panel.toolbar.home()
    assert axes.get_xlim() == whole


def test_dragging_a_box_zooms(opened, show, qtbot):
    panel = show(ChromatogramsTab).panel
    panel.canvas.draw()
    whole = panel.axes[0].get_xlim()
    qtbot.mousePress(panel.canvas, Qt.LeftButton, pos=QPoint(300, 150))
    qtbot.mouseRelease(panel.canvas, Qt.LeftButton, pos=QPoint(500, 300))
    assert whole[0] < panel.axes[0].get_xlim()[0] < panel.axes[0].get_xlim()[1] < whole[1]


def test_a_large_study_overlays_a_spread_with_the_selected_sample(opened, show, monkeypatch):
    monkeypatch.setattr(traces, "MOST_OVERLAID", 1)
    opened.state.select_sample("s10")
    for axes in (show(AlignmentTab).panel.axes[1], show(ChromatogramsTab).panel.axes[0]):
        assert curves(axes).keys() == {"s1", "s10"}
        assert axes.get_title("left").endswith("(2 of 3 samples)")


def test_reads_leave_the_gui_thread_and_a_late_answer_is_dropped(opened, show, monkeypatch):
    tab, signal = show(AlignmentTab), Picturing.of
    threads, started, release = set(), threading.Event(), threading.Event()

    def held_up_once(*arguments):
        threads.add(threading.current_thread())
        if not started.is_set():
            started.set()
            release.wait(60)
        return signal(*arguments)

    monkeypatch.setattr(Picturing, "of", held_up_once)
    opened.state.selection.set(Selection(2))
    started.wait(60)
    opened.state.selection.set(Selection(1))
    show(AlignmentTab)
    release.set()
    opened.background.stop()
    QApplication.processEvents()
    assert tab.heading.text().startswith("Feature 2 ")
    assert threads and threading.main_thread() not in threads
