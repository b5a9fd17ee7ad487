import numpy as np
import pytest
from support.listed_study import COMPOUNDS, seconds_of
from support.raw_writers import agilent_signal
from support.single_signals import fid_run

from peakloom.gui.shell.ladder_bar import CarbonQuestion
from peakloom.gui.tabs.chromatograms.tab import ChromatogramsTab
from peakloom.workflow.curation.editing import undo
from peakloom.workflow.curation.sheet_changes import doubted_samples
from peakloom_example.compounds import alkane


@pytest.fixture
def bar(listed, window, settle):
    usual = [(compound, seconds_of(compound.ri), 1e5) for compound in COMPOUNDS]
    alkanes = [(alkane(n), seconds_of(100 * n), 1e6) for n in range(10, 21)]
    peaks = listed.peaks({"a": usual, "b": usual, "mix": alkanes})
    window.background.jobs.process(listed.project, inputs=[peaks])
    settle()
    return window.ladder_bar


def test_a_ladder_among_the_runs_is_asked_about_and_gives_indices(bar, listed, window, user):
    assert bar.isVisible() and bar.label.text().startswith("mix looks like a ladder")
    user.click(bar.keep_button)
    assert bar.isHidden() and not doubted_samples(listed.project)
    undo(listed.project)
    window.reload_project()
    user.settle()
    user.click(bar.use_button)
    result = window.state.document.value.result
    assert result.table.samples == ("a", "b") and bar.isHidden()
    assert result.table.features[0].ri == pytest.approx(min(c.ri for c in COMPOUNDS), abs=1)


def test_a_ladder_without_spectra_needs_its_first_carbon(tmp_path, window, show, user):
    usual, markers = [(110, 500), (170, 80), (345, 900)], [(60 * n, 1000) for n in range(1, 10)]
    for seed, (name, peaks) in enumerate({"a": usual, "b": usual, "mix": markers}.items()):
        run = fid_run(peaks, hertz=4, seed=seed)
        (folder := tmp_path / "runs" / f"{name}.D").mkdir(parents=True)
        counts = np.rint(run.intensity * 1000)
        (folder / "FID1A.ch").write_bytes(agilent_signal(run.rt_seconds, counts, factor=0.001))
    window.background.jobs.process(tmp_path / "fid.peakloom", inputs=tmp_path / "runs")
    user.settle()
    user.click(window.ladder_bar.use_button)
    question = window.ladder_bar.findChild(CarbonQuestion)
    assert not question.accept_button.isEnabled()
    question.first.setValue(8)
    user.click(question.accept_button)
    indices = [feature.ri for feature in window.state.document.value.result.table.features]
    assert indices == pytest.approx([700 + seconds / 0.6 for seconds, _ in usual], abs=3)
    tab = show(ChromatogramsTab)
    (axes,) = tab.panel.axes
    assert (axes.get_title("left"), axes.get_ylabel()) == ("Signal", "pA") and tab.scans.isHidden()
