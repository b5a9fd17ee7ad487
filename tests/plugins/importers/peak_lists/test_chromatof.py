from functools import partial

import pytest
from support.text_files import ions, read_as, read_file

read = partial(read_as, "chromatof")


@pytest.mark.parametrize(
    ("headings", "cells", "times"),
    [
        ("R.T. (s)", '"540 , 2.810"', (540, 2.81)),
        ("R.T...s.", "540, 2,81", (540, 2.81)),
        ("R.T. (s)", "540,2.810", (540, 2.81)),
        ("R.T. (s)", "292,39", (292.39, None)),
        ("R.T. (min:sec)", "4:52.5", (292.5, None)),
        ("1st Dimension Time (s)\t2nd Dimension Time (s)", "540\t2.81", (540, 2.81)),
        ("X1st.Dimension.Time..s.\tX2nd.Dimension.Time..s.", "540\t2.81", (540, 2.81)),
        ("R.T. (s)\t1st Dimension Time (s)", "20.5\t20.5", (20.5, None)),
    ],
)
def test_one_time_or_two(headings, cells, times):
    [[peak]] = read(f"Name\t{headings}\na\t{cells}\n").peaks
    assert (peak.rt_seconds, peak.rt2_seconds) == times


@pytest.mark.parametrize(
    ("cell", "mz"), [("104", 104), ("170+185", None), ("T", None), ("XIC(77.06±0.5)", 77.06)]
)
def test_the_ion_of_the_area(cell, mz):
    [[peak]] = read(f"R.T. (s),Quant Masses,Area\n9,{cell},5\n".encode("cp1252")).peaks
    assert peak.quant_mz == mz and peak.attributes["Quant Masses"] == cell


def test_zeros_are_listed_but_not_kept():
    reading = read("Name,R.T. (s),Retention Index,Spectra\nUnknown 1,9,0.0000,73:9 41:2 50:0\n")
    [[peak]] = reading.peaks
    assert ions(peak.spectrum) == {41: 2, 73: 9} and reading.listing.first_ions == 3
    assert peak.ri is None and peak.name is None


def test_real_tables_keep_the_second_time(shared):
    folder = shared / "data/text/leco-peaktable"
    expected = {"r2dgc/SampleA.txt": 2.81, "maltcms/wt_t1_a.csv": 2.75}
    for name, seconds in (expected | {"gcspikelite/chromaTOFex.tof": None}).items():
        assert read_file(folder / name)[1].peaks[0][0].rt2_seconds == seconds
