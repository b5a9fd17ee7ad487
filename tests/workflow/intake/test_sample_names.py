from pathlib import Path

import pytest

from peakloom import InputError, Sample
from peakloom.workflow.intake.sample_names import match_sheet

SHEET = Path("sheet.csv")


def match(rows, names, warnings=None):
    rows = [Sample(name=row) if isinstance(row, str) else row for row in rows]
    return match_sheet(SHEET, rows, names, None if warnings is None else warnings.append)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("mix_0.5", "mix_0.5"),
        ("MIX_0.5.cdf.gz", "mix_0.5"),
        ("D:\\data\\mix_0.D\\", "mix_0"),
        ("D:\\data\\mix_0.D\\data.ms", "mix_0"),
        ("runs/mix_0.qgd", "mix_0"),
        ("7", "007"),
    ],
)
def test_ways_to_write_a_name(text, name):
    assert list(match([text], ["mix_0", "mix_0.5", "007"])) == [name]


@pytest.mark.parametrize("text", ["mix_0.5", "mix_0.old", "half 1/2", "07"])
def test_only_real_extensions_and_folders_are_stripped(text):
    with pytest.raises(InputError, match="not here"):
        match([text], ["mix_0", "2", "7", "007"])


def test_the_column_of_files_decides_between_two_that_fit():
    rows = [
        Sample(name=name, group=name, attributes={"Sample Name": name, "Data File": file})
        for name, file in (("1", "2.D"), ("2", "1.D"))
    ]
    found = match(rows, ["1", "2"], warnings := [])
    assert found["2"] == Sample(name="2", group="1", attributes={"Sample Name": "1"})
    assert "by the column 'Data File'" in warnings[0]


def test_any_column_of_words_may_name_the_files_but_no_column_of_numbers():
    row = Sample(name="x", attributes={"Vial": "1", "Messung": "b"})
    assert list(match([row], ["1", "b"], [])) == ["b"]
    with pytest.raises(InputError, match="not here: x"):
        match([row], ["1"], [])


def test_spare_rows_are_a_warning_unless_the_sheet_is_another_studys():
    assert list(match(["a", "b", "KO_3"], ["a", "b", "KO3"], warnings := [])) == ["a", "b"]
    assert "not here: KO_3. The nearest to 'KO_3' is 'KO3'" in warnings[0]
    assert list(match("abcd", ["a"], [])) == ["a"]
    with pytest.raises(InputError, match="not here: b, c, d"):
        match("abcd", ["a", "z"], [])
