import numpy as np
import pytest
from matplotlib.backend_bases import LocationEvent, MouseEvent
from PyQt5.QtCore import Qt

import peakloom as pl
from peakloom.gui.tabs.chromatograms.background import less_background
from peakloom.gui.tabs.chromatograms.peak_names import PeakNames
from peakloom.gui.tabs.chromatograms.scan_search import ScanHits
from peakloom.gui.tabs.chromatograms.tab import ChromatogramsTab
from peakloom.workflow.libraries.browsing import OpenLibrary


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
    user.type(tab.ions, "300")
    assert np.isnan(axes.lines[0].get_ydata()).all()  # it was not recorded, which is not 0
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


def choose_rows(user, tab, *rows):
    user.click_row(tab.samples, rows[0])
    view = tab.samples.view
    for row in rows[1:]:
        place = view.visualRect(tab.samples.model.index(row, 0)).center()
        user.qtbot.mouseClick(view.viewport(), Qt.LeftButton, Qt.ControlModifier, place)
    user.qtbot.keyRelease(view, Qt.Key_Control)
    user.settle()


def test_chosen_samples_are_overlaid_stacked_or_mirrored(opened, show, user):
    tab = show(ChromatogramsTab)
    (axes,) = tab.panel.axes
    choose_rows(user, tab, 0, 2)
    assert apexes(axes).keys() == {"s1", "s10"}
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["s1", "s10"]
    assert axes.lines[0].get_color() != axes.lines[1].get_color()  # though they share a group

    user.choose(tab.arrangement, "Stacked")
    tops = {name: top for name, (_, top) in apexes(axes).items()}
    assert (tops["s1"] - 1) / tops["s10"] == pytest.approx(2000 / 800)
    assert [text.get_text() for text in axes.texts[:2]] == ["s1", "s10"]
    axes.set_xlim(40 / 60, 60 / 60)
    assert apexes(axes)["s10"][1] == pytest.approx(0.95)

    user.choose(tab.arrangement, "Mirrored")
    assert axes.get_xlim() == pytest.approx((40 / 60, 60 / 60))
    assert (axes.lines[0].get_ydata().max(), axes.lines[1].get_ydata().min()) == (2000, -800)
    user.click(tab.alone)
    assert [text.get_text() for text in axes.texts[:2]] == ["control (2 samples)", "s2"]


def test_peaks_are_labelled_with_the_names_of_what_the_samples_hold(study, window, show, user):
    study.run()
    for number, name in enumerate(("first", "$second^", "third"), start=1):
        pl.name_feature(study.project, number, name)
    window.open_project(study.project)
    user.settle()
    tab = show(ChromatogramsTab)

    def names():
        tab.panel.canvas.draw()
        return tab.panel.axes[0].findobj(PeakNames)[0].shown

    user.click(tab.naming)
    assert names() == ["third", "first", "$second^"]
    user.click_row(tab.samples, 2)
    user.click(tab.alone)
    assert names() == ["$second^", "first"]


def test_a_scan_less_its_background_is_searched(study, window, show, user):
    study.run(study.add_run("a", [(20, 73, 1000), (20, 91, 100), (21, 147, 50), (60, 91, 40)]))
    window.open_project(study.project)
    user.settle()
    entries = [
        pl.LibraryEntry(name=name, spectrum=pl.Spectrum([73, 91, 147], heights))
        for name, heights in (("other", [30, 10, 100]), ("right", [1000, 60, 44]))
    ]
    window.state.shelf.put(OpenLibrary("own", entries))
    tab = show(ChromatogramsTab)
    user.click_point(tab.panel.axes[0], (60 / 60, 500))
    user.choose(tab.scans.background, "Less this scan")
    user.click_point(tab.panel.axes[0], (20 / 60, 500))
    assert list(tab.scans.spectrum().intensity) == pytest.approx([1000, 60, 44])
    assert "less background" in tab.scans.axes[0].get_title("left")
    user.click(tab.scans.search_button)
    assert user.column(tab.findChild(ScanHits).table, "Name")[0] == "right"


def run_of(times, scans):
    return pl.Run(
        rt_seconds=times,
        offsets=np.cumsum([0, *map(len, scans)]),
        mz=[mz for scan in scans for mz in scan],
        intensity=[height for scan in scans for height in scan.values()],
    )


def test_rising_bleed_is_subtracted_and_the_peak_is_left():
    times = np.arange(0, 100, 0.5)
    peak = np.exp(-0.5 * ((times - 50) / 1.2) ** 2)
    scans = [
        {73: 500 + t + 800 * p, 91: 300 * p, 207: 900 + 3 * t}
        for t, p in zip(times, peak, strict=True)
    ]
    left = less_background(pl.Acquisition.of(run_of(times, scans)), 50).spectrum
    heights = dict(zip(left.mz, left.intensity, strict=True))
    assert [heights.get(mz, 0) for mz in (73, 91, 207)] == pytest.approx([800, 300, 0], abs=8)


def test_scans_of_other_ions_are_no_background():
    times = np.arange(0, 100, 0.5)
    peak = 100 + 800 * np.exp(-0.5 * (times - 54) ** 2)
    scans = [
        {73: 1, 74: 1} if t < 50 else {91: p, 92: 50} for t, p in zip(times, peak, strict=True)
    ]
    cleaned = less_background(pl.Acquisition.of(run_of(times, scans)), 54)
    assert min(cleaned.background_seconds) >= 50
    assert cleaned.spectrum.intensity.sum() == pytest.approx(800, abs=5)
