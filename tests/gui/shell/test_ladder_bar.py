import pytest
from support.listed_study import COMPOUNDS, seconds_of

from peakloom_example.compounds import alkane


@pytest.fixture
def bar(listed, window, settle):
    usual = [(compound, seconds_of(compound.ri), 1e5) for compound in COMPOUNDS]
    alkanes = [(alkane(n), seconds_of(100 * n), 1e6) for n in range(10, 21)]
    peaks = listed.peaks({"a": usual, "b": usual, "mix": alkanes})
    window.background.jobs.process(listed.project, inputs=[peaks])
    settle()
    return window.ladder_bar


def test_a_ladder_among_the_runs_is_asked_about_and_gives_indices(bar, window, user):
    assert bar.isVisible() and bar.label.text().startswith("mix looks like a ladder")
    user.click(bar.use_button)
    result = window.state.document.value.result
    assert result.table.samples == ("a", "b") and bar.isHidden()
    assert result.table.features[0].ri == pytest.approx(min(c.ri for c in COMPOUNDS), abs=1)


def test_the_answer_that_it_is_a_sample_is_remembered(bar, window, user):
    user.click(bar.keep_button)
    window.reload_project()
    user.settle()
    assert bar.isHidden() and "mix" in window.state.document.value.result.table.samples
