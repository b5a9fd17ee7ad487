import numpy as np
import pytest
from support.simulated import study_of

from peakloom import Alignment, Context, NoSettings, Peak, PeakList, Spectrum, State, Warp
from peakloom_plugins.quantifiers.none import NoQuantifier


def test_the_table_holds_the_peaks_own_values_in_order_of_corrected_time():
    first = PeakList(
        [
            Peak(rt_seconds=50, area=7, spectrum=Spectrum([73, 147], [10, 5]), name="late"),
            Peak(rt_seconds=20, area=3),
        ]
    )
    second = PeakList([Peak(rt_seconds=62, area=9, spectrum=Spectrum([73, 147], [40, 20]))])
    study = study_of([first, second])
    alignment = Alignment(
        samples=study.names,
        members=[[0, 0], [-1, -1], [1, -1]],
        warps=(Warp(), Warp([62], [52])),
    )
    table = NoQuantifier().quantify(study, alignment, NoSettings(), Context())

    assert [(f.rt_seconds, f.name) for f in table.features] == [(20, None), (51, "late")]
    assert table.features[1].spectrum.intensity == pytest.approx([999, 499.5])
    np.testing.assert_array_equal(table.cells.area, [[3, np.nan], [7, 9]])
    np.testing.assert_array_equal(table.cells.rt_seconds, [[20, np.nan], [50, 62]])
    assert table.cells.state[0].tolist() == [State.DETECTED, State.MISSING]
