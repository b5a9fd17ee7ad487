import numpy as np
import pytest
from support.single_signals import fid_run, solvent, tail

from peakloom_plugins.single_signal import peaks as finding
from peakloom_plugins.single_signal.peaks import DOUBT, find_peaks

LATER = [(250, 500), (280, 500), (310, 500)]


def riders_on(background, riders):
    return find_peaks(fid_run(riders + LATER, length=400, background=background), 10, 70, 240)


@pytest.mark.parametrize("decay", [6, 12, 30, 80])
def test_small_peaks_on_a_steep_tail_keep_their_area(decay):
    """A tangent loses up to half of the first, and most or all of the second."""
    found = riders_on(tail(decay), [(90, 300, 3, 1.5), (120, 30), (150, 100)])
    assert found.values("area") == pytest.approx([300, 30, 100], rel=0.08)
    assert max(peak.quality[DOUBT] for peak in found) < 0.1


@pytest.mark.parametrize("background", [solvent, tail(6), tail(80)])
def test_a_bare_tail_has_no_peaks(background):
    assert not len(riders_on(background, []))


def test_the_carrier_gives_up_what_its_rider_gains(monkeypatch):
    run = fid_run([(100, 1e4, 3, 3), (118, 200), *LATER], length=400)
    curved = find_peaks(run, 10).values("area")
    monkeypatch.setattr(finding, "with_curved_skims", lambda trace, slices, cut: slices)
    straight = find_peaks(run, 10).values("area")
    assert curved[1] > straight[1] + 30 and curved.sum() == pytest.approx(straight.sum(), abs=10)


def test_no_curve_is_forced_on_a_tail_that_breaks_off():
    found = riders_on(lambda t: solvent(t) / (1 + np.exp((t - 105) / 0.5)), [(135, 100)])
    assert found[-1].area == pytest.approx(100, rel=0.03)


def test_an_area_that_hangs_on_its_baseline_says_so():
    (rider,) = riders_on(lambda t: solvent(t) / (1 + np.exp((t - 130) / 6)), [(128, 100)])
    assert rider.area != pytest.approx(100, rel=0.1) and rider.quality[DOUBT] > 0.1
    clean = find_peaks(fid_run([(100, 100), (104.5, 100), *LATER]), 10)
    assert len(clean) == 5 and max(peak.quality[DOUBT] for peak in clean) < 0.05
