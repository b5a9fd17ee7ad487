import numpy as np
import pytest
from matplotlib.backend_bases import LocationEvent, MouseEvent

from peakloom.gui.tabs.chromatograms.tab import ChromatogramsTab


def apexes(axes):
    curves = {line.get_gid(): line.get_xydata() for line in axes.lines if line.get_gid()}
    return {name: tuple(points[points[:, 1].argmax()]) for name, points in curves.items()}


def test_extracted_ions_are_summed_or_shown_apart(opened, show, user):
    tab = show(ChromatogramsTab)
    (axes,) = tab.panel.axes
    user.choose(tab.kind, "Extracted ions")
    user.type(tab.ions, "91")
    assert {name: top for name, (_, top) in apexes(axes).items()} == {
        "s1": 400,
        "s2": 30,
        "s10": 800,
    }
    user.type(tab.ions, "91, 73")
    assert apexes(axes)["s2"] == (pytest.approx(20 / 60), 1500)
    user.click(tab.alone)
    assert {ion: top for ion, (_, top) in apexes(axes).items()} == {"91": 400, "73": 1000}
    user.type(tab.ions, "91 x")
    assert axes.texts[0].get_text().startswith("'x' is no m/z")


def test_the_axis_shows_scans_or_indices(project, window, show, user):
    tab, document = show(ChromatogramsTab), window.state.document.value
    user.choose(tab.scale, "By scan")
    total = document.project.overview("simulated_alkanes").total
    assert apexes(tab.panel.axes[0])["simulated_alkanes"] == (total.argmax() + 1, total.max())
    user.choose(tab.scale, "By index")
    index, _ = apexes(tab.panel.axes[0])["simulated_alkanes"]
    assert index == pytest.approx(round(index, -2), abs=1)


def test_a_click_shows_the_spectrum_there_beside_the_map(opened, show, user):
    tab = show(ChromatogramsTab)
    spectrum, image = tab.scans.axes
    user.click_point(tab.panel.axes[0], (50 / 60, 500))
    assert spectrum.get_title("left") == "At 0.833 min, base peak 400"
    assert spectrum.texts[0].get_text() == "91"
    opened.state.select_sample("s10")
    user.settle()
    assert spectrum.get_title("left") == "At 0.867 min, base peak 800"

    tab.scans.threshold.setValue(600)
    (drawn,) = image.images
    left, right, bottom, _ = drawn.get_extent()
    rows, columns = np.nonzero(drawn.get_array().filled(0))
    assert set(rows + bottom + 0.5) == {91}
    minutes = left + columns.mean() / drawn.get_array().shape[1] * (right - left)
    assert minutes == pytest.approx(50 / 60, abs=0.005)
    user.click_point(image, (20 / 60, 80))
    assert spectrum.texts[0].get_text() == "73"


def test_pointing_shows_the_spectrum_under_the_cursor_until_it_leaves(opened, show, user):
    tab = show(ChromatogramsTab)
    canvas, spectrum = tab.panel.canvas, tab.scans.axes[0]
    user.click_point(tab.panel.axes[0], (20 / 60, 500))
    pixels = tab.panel.axes[0].transData.transform((50 / 60, 500))
    canvas.callbacks.process("motion_notify_event", MouseEvent("", canvas, *pixels))
    user.qtbot.waitUntil(lambda: spectrum.texts[0].get_text() == "91")
    canvas.callbacks.process("figure_leave_event", LocationEvent("", canvas, 0, 0))
    user.qtbot.waitUntil(lambda: spectrum.texts[0].get_text() == "73")
