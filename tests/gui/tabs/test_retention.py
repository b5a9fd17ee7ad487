import numpy as np
import pytest

import peakloom
from peakloom import Calibration, Ladder, Marker, Sample
from peakloom.analysis.retention_indices import assign
from peakloom.gui.tabs.retention.marker_table import INDEX, TIME
from peakloom.gui.tabs.retention.tab import RetentionTab


def indices(window):
    return np.array([f.ri for f in window.state.document.value.result.table.features])


def test_a_correction_is_saved_survives_a_run_and_is_taken_back(project, window, show, user):
    tab, found = show(RetentionTab), indices(window)
    assert tab.status.text() == "Found in simulated_alkanes."
    for row, marker in enumerate(tab.markers.markers()):
        tab.markers.item(row, INDEX).setText(f"{marker.ri + 100:g}")
    user.settle()
    user.click(tab.save_button)
    np.testing.assert_allclose(indices(window), found + 100)
    peakloom.run(project=project)
    window.open_project(project)
    user.settle()
    np.testing.assert_allclose(indices(window), found + 100)
    user.click(tab.take_back_button)
    np.testing.assert_allclose(indices(window), found)


def test_a_marker_is_removed_added_and_placed_on_its_peak(project, show, user):
    tab = show(RetentionTab)
    third = tab.markers.marker(2)
    tab.markers.setCurrentCell(2, TIME)
    user.click(tab.remove_button)
    user.click(tab.add_button)
    axes = tab.plots.above.axes[0]
    user.click_point(axes, ((third.rt_seconds + 3) / 60, np.mean(axes.get_ylim())))
    placed = tab.markers.marker(tab.markers.currentRow())
    assert placed.rt_seconds == pytest.approx(third.rt_seconds, abs=0.4)
    user.click(tab.save_button)
    assert "row 4 needs a time and an index" in tab.status.text()
    user.click(tab.discard_button)
    assert tab.markers.marker(2) == third


def test_a_ladder_is_checked_as_on_the_command_line(project, window, show, user, answer, tmp_path):
    tab, found = show(RetentionTab), indices(window)
    tab.markers.item(1, INDEX).setText("5000")
    user.settle()
    user.click(tab.save_button)
    assert "both must rise" in tab.status.text()
    user.click(tab.discard_button)
    answer(file := tmp_path / "ladder.csv")
    file.write_text("rt_seconds,ri\n2,900\n12,2000\n")
    user.click(tab.file_button)
    assert "look like minutes" in window.errors.label.text()
    np.testing.assert_array_equal(indices(window), found)
    file.write_text("rt_seconds,ri\n120,900\n720,2000\n")
    user.click(tab.file_button)
    assert (tab.status.text(), tab.markers.rowCount()) == ("Given by ladder.csv.", 2)


def test_a_click_on_a_warp_selects_its_sample(opened, show, user):
    warps = show(RetentionTab).plots.below.axes[2]
    user.click_point(warps, (1, -2))
    assert opened.state.selection.value.sample == "s10"


def test_the_only_batchs_ladder_still_serves_all_once_corrected():
    ladder = Ladder((Marker(rt_seconds=1, ri=100), Marker(rt_seconds=2, ri=200)))
    given, found = (Calibration(ladder=ladder, source=name, batch="a") for name in "gf")
    assert assign([given, found], [Sample(name="s", batch="b")]) == [given]
