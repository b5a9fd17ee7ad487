from functools import partial

import pytest
from support.text_files import ions, read_as, read_file

from peakloom import InputError, Kind

read = partial(read_as, "peaks")


def test_samples_keep_their_peaks_in_the_order_of_the_file():
    text = "sample\trt_seconds\tarea\tmz\tspectrum\tNote\nb\t9\t5\t100.5\t57:9 41:2 50:0\tx\n"
    b, a = read(text + "a\t3\t\t\t\t\nb\t0\t7\t\t41 2; 43 3\t\n").peaks
    assert (b.sample, a.sample) == ("b", "a")
    assert [(p.rt_seconds, p.area, p.mz) for p in b] == [(9, 5, 100.5), (0, 7, None)]
    assert [ions(p.spectrum) for p in b] == [{41: 2, 57: 9}, {41: 2, 43: 3}]
    assert b[0].attributes == {"Note": "x"} and a[0].spectrum is None


@pytest.mark.parametrize(
    ("heading", "cell", "seconds"),
    [
        ("RT (min)", "200", 12000),
        ("Retention time [s]", "2", 2),
        ("RT", "2.5", 150),
        ("RT", "400", 400),
        ("RT", "2.5 sec", 2.5),
        ("RT", "2:30.5", 150.5),
        ("Times", "2", 120),
        ("rt_minutes", "2", 120),
    ],
)
def test_time_units(heading, cell, seconds):
    assert read(f"{heading},Area\n{cell},1\n").peaks[0][0].rt_seconds == seconds


def test_a_row_of_units_and_a_row_of_totals_are_no_peaks():
    reading = read("Name,RT,Area\n,[s],counts\na,2,1.5\nb,3,2\nTotal,5,3.5\n")
    assert [peak.rt_seconds for peak in reading.peaks[0]] == [2, 3]
    assert reading.dropped == ["The totals on line 5."]
    assert len(read("Name,RT,Area\na,2,1.5\nb,3,2\nTotal,4,9\n").peaks[0]) == 3


def test_an_open_unit_names_the_setting():
    with pytest.raises(InputError, match=r"peaks\.time_unit"):
        read("RT,Area\n200,1\n")
    assert read("RT,Area\n200,1\n", time_unit="seconds").peaks[0][0].rt_seconds == 200


def test_columns_settle_each_others_decimal_mark():
    assert read("RT\tArea\n5,125\t0,5\n").peaks[0][0].rt_seconds == 5.125 * 60
    assert read("RT\tArea\n5.5\t1,234\n").peaks[0][0].area == 1234
    with pytest.raises(InputError, match=r"could mean 27783 or 27\.783"):
        read("RT;Area\n2,750;27.783\n")


def test_columns_parted_by_spaces():
    assert [p.area for p in read("RT   Area\n1.5  10\n2.5  20\n").peaks[0]] == [10, 20]


def test_times_alone_are_peaks_where_peaks_are_wanted():
    assert len(read("RT\n1.5\n2.5\n", Kind.PEAKS).peaks[0]) == 2


def test_a_time_course_is_a_sample_sheet():
    assert len(read_as("sheet", "sample,time,group\na,0,x\nb,24,x\n").samples) == 2


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,,1,", "no retention time"),
        (",1,1,", "names no sample"),
        ("a,-4,1,", "not a retention time"),
        ("a,1,1,41:2 57:", "should have 2 ions"),
        ("a,1,1,41:x", "not a list of ions"),
    ],
)
def test_faults_name_their_line(row, message):
    with pytest.raises(InputError, match=f"line 3.*{message}"):
        read(f"sample,RT (s),area,spectrum\na,1,1,\n{row}\n")


def test_a_real_table_with_spectra(shared):
    path = shared / "data/alignment/mseasy-lavandula/peaks.tsv"
    lists = read_file(path)[1].peaks
    assert len(lists) == 84 and sum(map(len, lists)) == len(path.read_text().splitlines()) - 1
    assert lists[0][0].spectrum.base_mz == 83


@pytest.mark.parametrize(
    ("importer", "text"),
    [
        ("peaks", "RT,Area %,Area\n5,25,1000\n"),
        ("peaks", "RT,Area..,Area\n5,25,1000\n"),
        ("peaks", "RT,Area (%),Peak Area\n5,25,1000\n"),
        ("peaks", "RetTime [min],Area [rel.],Area [pA*s],Area %\n5,25,1000,25\n"),
        ("peaks", "RT,Area,Area\n[min],%,[pA*s]\n5,25,1000\n"),
        ("chromatof", "R.T. (s),Area %,Area\n300,25,1000\n"),
        ("gcaligner", "a\tb\nRT\tArea%\tArea\n5\t25\t1000\t5\t25\t1000\n"),
    ],
)
def test_areas_are_not_their_percentages(importer, text):
    reading = read_as(importer, text)
    assert reading.peaks[0][0].area == 1000
    assert "percentages" not in " ".join(reading.assumed)


@pytest.mark.parametrize(
    "text", ["RT,Area %\n5,25\n", "RT,Area\n5,25%\n", "RT,Area\nmin,%\n5,25\n"]
)
def test_percentages_are_a_last_resort(text):
    reading = read_as("peaks", text)
    assert reading.peaks[0][0].area == 25
    assert "percentages" in " ".join(reading.assumed)
