import numpy as np
import pytest
from scipy.ndimage import binary_dilation

import peakloom as pl
from peakloom.gui.plots.overlay import show_legend
from peakloom.gui.plots.spectrum import plot_spectrum
from peakloom.gui.widgets.plot_panel import PlotPanel


def inked(qtbot, quick, ratio):
    panel = PlotPanel(quick=quick)
    qtbot.addWidget(panel)
    panel.figure.set(dpi=100 * ratio, size_inches=(5, 2.5))
    (axes,) = panel.axes
    for masses in ([300, 400, 900], [50, 73, 147]):  # the first must leave nothing behind
        with panel.redrawing():
            plot_spectrum(axes, pl.Spectrum(masses, [20, 100, 60]), masses[1])
            show_legend(axes, [(f"from {masses[0]}", axes.lines[0])])
        panel.canvas.draw()
    axes.yaxis.set_label_coords(-0.11, 0.5)  # where the quick canvas holds it still
    axes.set(xlim=(60, 190), ylim=(0, 130))  # which leaves out an ion and its label
    panel.canvas.draw()
    return np.array(panel.canvas.buffer_rgba())[..., :3].min(axis=2) < 200


@pytest.mark.parametrize("ratio", [1, 2])
def test_it_puts_everything_where_matplotlib_does(qtbot, ratio):
    quick, usual = (inked(qtbot, quick, ratio) for quick in (True, False))
    assert quick.sum() == pytest.approx(usual.sum(), rel=0.25)
    for one, other in ((quick, usual), (usual, quick)):
        assert not (one & ~binary_dilation(other, np.ones((3, 3)), 4 * ratio)).any()
