import io
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.image import imread
from PyQt5.QtWidgets import QFileDialog

import peakloom as pl
from peakloom.gui.palette import GroupStyle
from peakloom.gui.plots.axes import decorate
from peakloom.gui.plots.points import ring
from peakloom.gui.plots.saving import Sheet, picture_of, save_figure
from peakloom.gui.plots.selection_marks import selection_mark
from peakloom.gui.state import Selection
from peakloom.gui.tabs.alignment.tab import AlignmentTab
from peakloom.gui.tabs.chromatograms.tab import ChromatogramsTab
from peakloom.gui.tabs.statistics.heat_map import plot_heat_map
from peakloom.gui.widgets.plot_panel import PlotPanel
from peakloom.gui.widgets.save_plot import SaveQuestion


@pytest.fixture
def panel(qtbot):
    panel = PlotPanel(2)
    qtbot.addWidget(panel)
    panel.resize(700, 300)
    panel.show()
    for axes, title in zip(panel.axes, ("Left", "Right"), strict=True):
        (line,) = axes.plot([12.3, 12.4], [0, 1e6], color="#123456")
        selection_mark(line, color="#abcdef")
        decorate(axes, title, "Time (min)", "Counts")
        ring(axes, (12.35, 5e5), "selected")
    return panel


def pixels(panel):
    panel.canvas.draw()
    return np.array(panel.canvas.buffer_rgba())


def test_one_plot_is_saved_at_a_chosen_size_without_the_selection(panel, tmp_path, monkeypatch):
    before = pixels(panel)
    for name in ("a.svg", "a.png"):
        answer = str(tmp_path / name), ""
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, answer=answer: answer)
        panel.toolbar.save_figure()
        question = next(q for q in panel.findChildren(SaveQuestion) if q.isVisible())
        question.plot.setCurrentText("Right")
        if name == "a.svg":  # the next one remembers it
            question.width_cm.setValue(7.7)
            question.height_cm.setValue(5.1)
        question.accept_button.click()
    drawing, picture = (tmp_path / "a.svg").read_text(), imread(tmp_path / "a.png")
    assert ">Right<" in drawing and "#abcdef" in drawing
    assert not any(text in drawing for text in (">Left<", ">selected<", "#123456"))
    assert picture.shape[:2] == (602, 909)
    inked = np.argwhere(picture[..., :3].min(axis=2) < 1)
    margins = [*inked.min(axis=0), *(picture.shape[:2] - inked.max(axis=0) - 1)]
    assert min(margins) > 0 and max(margins) < 60
    assert np.array_equal(pixels(panel), before)


@pytest.mark.parametrize("kind", [AlignmentTab, ChromatogramsTab])
def test_a_saved_map_or_chromatogram_is_the_same_whatever_is_selected(opened, show, settle, kind):
    tab, seen, saved = show(kind), [], []
    if kind is AlignmentTab:
        tab.mode.setCurrentIndex(1)
    panel = tab.map.plot if kind is AlignmentTab else tab.panel
    for selection in (Selection(0, "s1"), Selection(1, "s2")):
        opened.state.selection.set(selection)
        settle()
        seen.append(pixels(panel))
        saved.append(picture_of(panel.figure, Sheet(panel.axes[0], 12, 7), 500, 500))
    assert not np.array_equal(*seen) and saved[0] == saved[1]


def test_a_long_title_is_folded_onto_the_paper(panel, tmp_path):
    title = "Raw signal at m/z 147, 60 of 1,000 samples"
    decorate(panel.axes[0], title, "Time (min)", "Counts")
    save_figure(panel.figure, tmp_path / "a.png", Sheet(panel.axes[0], 6, 5))
    picture = imread(tmp_path / "a.png")
    assert picture[:3].min() == picture[:, -3:].min() == 1
    assert panel.axes[0].get_title("left") == title


def test_a_heat_map_with_long_names_stays_on_small_paper(qtbot):
    panel, names = PlotPanel(), [f"2014_02_2{n}_a_long_name_of_a_wine_{n}" for n in range(6)]
    qtbot.addWidget(panel)
    tree, order = np.zeros((0, 4, 2)), np.arange(6)
    clustering = SimpleNamespace(scores=np.eye(6), row_tree=tree, column_tree=tree, rows=order)
    (axes,), styles = panel.axes, [GroupStyle("wine", "red")] * 6
    named = {"title": "features that vary most " * 3, "features": names, "samples": names}
    plot_heat_map(axes, clustering, **named, styles=styles, absent=np.eye(6) > 0)
    picture = imread(io.BytesIO(picture_of(panel.figure, Sheet(None, 10, 7), 500, 500)))
    assert picture[:2].min() == picture[-2:].min() == picture[:, -2:].min() == 1
    labels = [label.get_text() for label in axes.get_xticklabels()]
    assert len(set(labels)) == 6


def test_a_plot_never_replaces_a_project(panel, study):
    study.run()
    with pytest.raises(pl.PeakloomError, match="never written over"):
        save_figure(panel.figure, study.project, Sheet(None, 10, 10))


def test_time_labels_keep_apart_at_any_zoom(panel):
    axes = panel.axes[0]
    for width in (560, 700, 1300):
        panel.figure.set_size_inches(width / panel.figure.dpi, 3, forward=False)
        panel.figure.get_layout_engine().execute(panel.figure)
        for span in np.geomspace(0.004, 40, 14):
            axes.set_xlim(22.31, 22.31 + span)
            labels = [t for t in axes.get_xticklabels() if 0 <= t.get_position()[0] - 22.31 <= span]
            boxes = [label.get_window_extent() for label in labels]
            assert len(boxes) > 1 or (boxes and width == 560)
            assert all(right.x0 - left.x1 > 8 for left, right in pairwise(boxes))
