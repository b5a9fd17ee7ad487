import os

import numpy as np
from matplotlib.backend_bases import MouseEvent
from PyQt5.QtCore import Qt

from peakloom import Project
from peakloom.gui.tabs.statistics.tab import StatisticsTab
from peakloom.workflow.curation.settings_changes import use_as_internal_standard


def statistics_of(path):
    with Project(path) as project:
        return project.statistics()


def by_feature(user, tab, heading):
    return dict(zip(*(user.column(tab.table, h) for h in ("Feature", heading)), strict=True))


def test_the_figures_are_the_projects_and_points_select(project, window, show, user):
    tab, expected = show(StatisticsTab), statistics_of(project)
    scores, volcano, values = tab.panel.axes
    (contrast,) = expected.contrasts
    assert by_feature(user, tab, "CV control")["1"] == f"{expected.cv['control'][0]:.1%}"
    areas = expected.area[0, 1:]  # the blank comes first
    assert by_feature(user, tab, "CV in all")["1"] == f"{areas.std(ddof=1) / areas.mean():.1%}"

    best = int(np.nanargmin(contrast.p))
    user.click_point(volcano, (contrast.log2_fold_change[best], -np.log10(contrast.p[best])))
    assert window.state.selection.value.feature == tab.table.record == best
    np.testing.assert_array_equal(
        tab.panel.points[values][:, 1], np.nan_to_num(expected.area[best])
    )

    user.choose(tab.panel.pair, "PC1, PC3")
    user.click_point(scores, expected.components.scores[4, [0, 2]])
    assert window.state.selection.value.sample == expected.components.samples[4]
    user.click_point(values, tab.panel.points[values][1])
    assert window.state.selection.value.sample == "simulated_control_1"


def test_settings_are_remembered_unless_they_fail(project, window, show, user):
    tab = show(StatisticsTab)
    user.choose(tab.form.method, "total area")
    user.choose(tab.control, "treated")
    remembered = statistics_of(project)
    assert remembered.steps == ("Normalised by each sample's total area.",)
    assert (tab.group.value, tab.control.value) == ("control", "treated")
    np.testing.assert_array_equal(tab.analysis.statistics.area, remembered.area)

    assert tab.form.drift.isHidden() and tab.form.standard.isHidden()  # it has no QC samples
    user.qtbot.keyClick(tab.form.method, Qt.Key_End)
    user.settle()
    assert "Choose the internal standard" in tab.summary.text() and tab.form.standard.isVisible()
    assert statistics_of(project).steps == remembered.steps
    assert window.errors.isHidden()


def test_a_read_only_project_shows_what_it_cannot_remember(
    project, window, show, user, monkeypatch
):
    monkeypatch.setattr("os.access", lambda _, mode: mode != os.W_OK)
    tab = show(StatisticsTab)
    user.click(tab.form.blanks)
    assert tab.summary.text().startswith("Subtracted")
    assert "read-only" in window.errors.label.text()
    assert statistics_of(project).steps == ()


def test_the_wheel_zooms_about_a_point(project, show):
    tab = show(StatisticsTab)
    canvas, scores = tab.panel.canvas, tab.panel.axes[0]
    canvas.draw()
    point, height = tab.panel.points[scores][0], np.ptp(scores.get_ylim())
    pixels = scores.transData.transform(point)
    canvas.callbacks.process("scroll_event", MouseEvent("", canvas, *pixels, step=2))
    assert np.ptp(scores.get_ylim()) < 0.6 * height
    np.testing.assert_allclose(scores.transData.transform(point), pixels, atol=2)


def test_the_internal_standard_is_scaled_to_a_typed_value(project, show, user):
    use_as_internal_standard(project, 1)
    tab = show(StatisticsTab)
    tab.window().reload_project()
    user.settle()
    tab.form.value.setValue(100)
    user.settle()
    np.testing.assert_allclose(statistics_of(project).area[0, 1:], 100)
