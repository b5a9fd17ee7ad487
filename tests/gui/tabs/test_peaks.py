import numpy as np
import pytest

from peakloom import Project
from peakloom.gui.state import Selection
from peakloom.gui.tabs.peaks.tab import PeaksTab


def curves(axes):
    return {line.get_gid(): line.get_ydata() for line in axes.lines if line.get_gid()}


def selected_feature(window):
    return window.state.document.value.result.table.features[window.state.selection.value.feature]


def test_a_peak_is_selected_in_the_table_or_the_plot(project, window, show, user):
    tab, result = show(PeaksTab), window.state.document.value.result
    name = "simulated_control_2"
    column = result.table.samples.index(name)
    peaks, members = result.study.peak_lists[column], result.table.cells.peak[:, column].tolist()
    user.choose(tab.sample, name)
    assert user.column(tab.peaks, "Time (min)") == [f"{p.rt_seconds / 60:.3f}" for p in peaks]
    user.click_row(tab.peaks, 1)
    assert window.state.selection.value == Selection(members.index(1), name, 1)
    whole = tab.plots.above.axes[0]
    user.click_point(whole, (peaks[0].rt_seconds / 60, np.mean(whole.get_ylim())))
    assert window.state.selection.value.peak == tab.peaks.record == 0


def test_ions_are_shown_plain_normalised_traced_and_binned(project, show, user):
    plots = show(PeaksTab).plots
    ions, (mirror, ion) = plots.above.axes[1], plots.below.axes
    tops = [counts.max() for counts in curves(ions).values()]
    assert len(tops) == 6
    assert tops[0] == max(tops) > 1000
    user.click(plots.normalised)
    assert [counts.max() for counts in curves(ions).values()] == pytest.approx([100] * 6)
    assert [np.nanmax(abs(line.get_ydata())) for line in mirror.lines[:2]] == [100, 100]
    assert np.nanmin(mirror.lines[1].get_ydata()) == -100

    user.choose(plots.ion, plots.ion.itemText(2))
    assert curves(ion)["traced"].max() == pytest.approx(tops[2], rel=0.1)
    narrow = curves(ion)["binned"].sum()
    user.choose(plots.tolerance.unit, "± Da")
    plots.tolerance.amount.setValue(200)
    assert curves(ion)["binned"].sum() > 2 * narrow


def test_a_peak_is_searched_and_named(project, example, window, show, user, answer):
    tab = show(PeaksTab)
    found = selected_feature(window).name
    user.type(tab.name, "<b>mine")
    assert selected_feature(window).name == "<b>mine"
    assert "<b>mine" in user.column(tab.peaks, "Name")
    user.type(tab.comment, "checked")
    assert selected_feature(window).comment == "checked"
    answer(example / "library.msp")
    user.click(tab.search_button)
    assert "spectrum alone" in tab.hits.caption.text()
    assert user.column(tab.hits, "Name")[0] == found
    user.type(tab.name, "")
    assert selected_feature(window).name == found


def test_a_peak_becomes_the_internal_standard(project, window, show, user):
    tab = show(PeaksTab)
    user.click(tab.internal_standard_button)
    with Project(project) as reopened:
        areas = reopened.statistics().area[window.state.selection.value.feature, 1:]
    np.testing.assert_allclose(areas, areas[0])
    assert "internal standard" in tab.plots.heading.text()


def test_a_backfilled_cell_leads_to_its_raw_signal(opened, show):
    opened.state.selection.set(Selection(1, "s2"))
    plots = show(PeaksTab).plots
    assert plots.heading.text().startswith("No peak detected")
    assert curves(plots.below.axes[1])["binned"].max() == 30
