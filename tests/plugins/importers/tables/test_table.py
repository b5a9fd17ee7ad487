import pytest

from peakloom import InputError, Source
from peakloom_plugins.importers.tables.table import Columns, read_table

COLUMNS = Columns({"name": ("Name",), "time": ("R.T. (s)",)}, required=("name",))


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "table.txt").write_text(text, encoding="utf-8")
        return read_table(Source(tmp_path / "table.txt"), COLUMNS)

    return read


@pytest.mark.parametrize(
    "text",
    [
        'Name,R.T. (s)\n"1,2-diol",1.5\nb,\n',
        "NAME;r.t. (S)\n1,2-diol;1,5\nb;NA",
        "R.T...s.\tName\t\n1,5\t1,2-diol\t\n\tb\t\n",
        'Peaks, by time\n\n Name , R.T. (s)\n,\n"1,2-diol" , "1,5"\n\nb\n',
        "sep=;\nName;;\nName;R.T. (s);\n1,2-diol;1.5;\n;;\nb;;\n",
    ],
)
def test_ways_of_saving_give_the_same_table(read, text):
    table = read(text)
    assert table.texts("name") == ["1,2-diol", "b"]
    assert table.numbers("time") == [1.5, None]


@pytest.mark.parametrize(
    ("delimiter", "cells", "numbers"),
    [
        ("\t", ["1.234"], [1.234]),
        (";", ["1,234"], [1.234]),
        ("\t", ["1,234", "0,125"], [1.234, 0.125]),
        ("\t", ["1,234", "1,234.5"], [1234, 1234.5]),
        (";", ["1.234", "1.234,5", "1\xa0234,5"], [1234, 1234.5, 1234.5]),
        (";", ["1,5E+03", "\u22122"], [1500, -2]),
    ],
)
def test_a_column_settles_its_decimal_mark(read, delimiter, cells, numbers):
    text = f"Name{delimiter}R.T. (s)\n" + "".join(f"a{delimiter}{cell}\n" for cell in cells)
    assert read(text).numbers("time") == numbers


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name\tR.T. (s)\na\t1,234\n", "line 2.*could mean 1234 or 1.234"),
        ('Title\n\nName,R.T. (s)\n"a\nb",1\nc,soon\n', "line 6.*'soon' is not a number"),
        ("Name,R.T. (s)\na,1,5\n", "line 2.*3 cells but the header has 2"),
        ('Name,R.T. (s)\n"a,1\nb,2\n', "line 2.*never closed"),
        ("Name,name\na,b\n", "line 1.*two columns"),
        ("Compound,Time\n", "no header row with a column named 'Name'"),
    ],
)
def test_faults_are_named_with_their_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).numbers("time")


def test_what_is_left_out_is_reported(read):
    table = read("My peaks\n,Name,Note\n1,a,good\n")
    assert table.other_cells(0) == {"Note": "good"}
    assert "above the header" in table.dropped[0] and "Column 1" in table.dropped[1]
