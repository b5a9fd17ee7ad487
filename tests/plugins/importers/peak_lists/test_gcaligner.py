from functools import partial

import numpy as np
import pytest
from support.text_files import read_as, read_file

from peakloom import InputError, Kind, Source
from peakloom_plugins.importers.peak_lists.gcaligner import GcalignerTableImporter

read = partial(read_as, "gcaligner")
BODY = "1\t90\t0.9\t1.1\t70\t0.7\n2\t10\t0.1\t2.1\t20\t0.2\n\t\t\t3.1\t10\t0.1\n"


@pytest.mark.parametrize(
    "top",
    [
        "a\tb\nRT\tArea\tRA\n",
        "a\t\t\tb\t\t\nRT\tArea\tRA\tRT\tArea\tRA\n",
        "a\t\t\tb\nPL\t\t\tPL\n",
        "a\tb\nPL\tPL\n",
        "a\tb\n\n",
        "Bumblebees\na\tb\t\t\t\t\ntime\tarea\tRA\t\t\t\n",
    ],
)
def test_every_layout_of_the_top_lines(top):
    a, b = read(top + BODY).peaks
    assert (a.sample, b.sample) == ("a", "b")
    assert [(p.rt_seconds, p.area) for p in a] == [(60, 90), (120, 10)]
    assert [list(p.attributes.values()) for p in b] == [["0.7"], ["0.2"], ["0.1"]]


def test_numbers_as_names_and_zeros_as_padding():
    lists = read("335\t336\t337\nRT\tArea\n1\t5\t1.1\t6\t0\t0\nNA\tNA\t2\t7\t0\t0\n").peaks
    assert [(peaks.sample, len(peaks)) for peaks in lists] == [("335", 1), ("336", 2), ("337", 0)]


def test_times_alone_and_indices():
    assert [len(peaks) for peaks in read("a\tb\nRT\n1.5\t1.6\n2.5\n").peaks] == [2, 1]
    reading = read("a\tb\nKRI\tArea\n900\t5\t901\t6\n")
    assert reading.peaks[1][0].ri == 901 and "stand in" in reading.assumed[0]


def test_top_lines_of_free_text():
    body = "".join(f"{n}.5\t{50 - n}\t{n}.6\t{70 - n}\n" for n in range(1, 7))
    reading = read("My bees\nof May\n" + body, Kind.PEAKS)
    assert [(p.sample, p[0].area) for p in reading.peaks] == [("file 1", 49), ("file 2", 69)]
    assert len(read("x\ny\n" + body, forced=True, columns_per_sample=4).peaks) == 1


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("sample,type,order,concentration", "10{n},standard,{n},25"),
        ("sample,amount,order,dilution", "10{n},2.5,{n},10"),
        ("Sequence of May\nsample,type,order,concentration", "10{n},standard,{n},25"),
    ],
)
def test_a_sheet_whose_numbers_rise_is_not_this_format(top, row, tmp_path):
    path = tmp_path / "samples.csv"
    path.write_text("\n".join([top, *(row.format(n=n) for n in range(1, 9))]))
    assert GcalignerTableImporter().recognise(Source(path, wanted=Kind.PEAKS)) is None


def test_a_plain_table_under_a_title_of_two_cells_is_not_this_format():
    assert len(read_as("peaks", "Sample:\tbee\nRT\tArea\n1.5\t5.5\n2.5\t6.5\n").peaks) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\ta\nRT\tArea\tRA\n" + BODY, "line 1.*two samples are named 'a'"),
        ("a\tb\nRT\tArea\tRA\n" + BODY.replace("3.1", "x"), "line 5.*'x' is not a number"),
        ("a\tb\nRT\tArea\tRA\n" + BODY.replace("2.1", ""), "line 4.*no retention time"),
        ("a\tb\nRT\tArea\tRA\n" + BODY * 20 + "1\t" * 7, "line 63.*more cells than 2 samples"),
    ],
)
def test_faults_name_their_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_authors_table_equals_its_long_form(shared):
    folder = shared / "data/alignment/bombus-bimaculatus"
    wide, long = (read_file(folder / f)[1].peaks for f in ("gcaligner_input.txt", "peaks.tsv"))
    for one, other in zip(wide, long, strict=True):
        assert one.sample == other.sample
        np.testing.assert_allclose(one.rt_seconds, other.rt_seconds)
        np.testing.assert_allclose(one.values("area"), other.values("area"))
    assert wide[0][0].attributes == {"RA": "5.1041"}
