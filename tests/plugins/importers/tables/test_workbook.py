import datetime
import io
import zipfile

import openpyxl
import pytest
from support.text_files import read_file, write_workbook

from peakloom import InputError, Kind
from peakloom_plugins.importers.tables import sheet_xml, workbook


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def rewrite(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, change(content) if name.endswith(part) else content)


def test_a_sample_sheet_behind_a_page_of_notes(path):
    rows = [["My study"], [], ["Sample", "Amount", "Day"], [335, 1.234, datetime.date(2020, 1, 2)]]
    write_workbook(path, Notes=[["Read me"]], Samples=[*rows, ["b", "0,5"]])
    _, reading = read_file(path, Kind.SAMPLES)
    assert [(s.name, s.amount) for s in reading.samples] == [("335", 1.234), ("b", 0.5)]
    assert reading.samples[0].attributes == {"Day": "2020-01-02"}
    assert "'Notes'" in reading.dropped[0]


@pytest.mark.parametrize(
    ("importer", "rows"),
    [
        ("peaks", [["sample", "RT", "area"], ["a", 1.125, 5]]),
        ("chromatof", [["Name", "R.T. (s)"], ["a", "67.5 , 2.810"]]),
        ("gcaligner", [["a", None, "b"], ["RT", "Area"] * 2, [1.125, 5, 1.2, 6]]),
        ("ladder", [["RT", "Carbon"], [1.125, 8], [2, 9]]),
    ],
)
def test_every_table_may_be_a_workbook(path, importer, rows):
    chosen, reading = read_file(write_workbook(path, Sheet=rows))
    first = reading.ladder.markers[0] if reading.ladder else reading.peaks[0][0]
    assert (chosen, first.rt_seconds) == (importer, 67.5)


def test_a_merged_cell_holds_for_all_its_rows(path):
    write_workbook(path, S=[["sample", "group"], ["a", "x"], ["b"], ["c"]])
    book = openpyxl.load_workbook(path)
    book["S"].merge_cells("B2:B3")
    book.save(path)
    assert [sample.group for sample in read_file(path)[1].samples] == ["x", "x", None]


def test_a_formula_needs_its_saved_value(path):
    write_workbook(path, S=[["sample", "amount"], ["a", "=1+1"]])
    with pytest.raises(InputError, match=r"cell B2.*no saved value"):
        read_file(path)
    rewrite(path, "sheet1.xml", lambda xml: xml.replace(b"</f>", b"</f><v>2</v>"))
    assert read_file(path)[1].samples[0].amount == 2


def test_a_fault_names_sheet_and_row(path):
    with pytest.raises(InputError, match="sheet 'S', row 3, column 'amount'"):
        read_file(write_workbook(path, S=[["sample", "amount"], [], ["a", "much"]]))


def test_entities_are_never_expanded(path):
    write_workbook(path, S=[["sample"], ["a"]])
    rewrite(path, "sheet1.xml", lambda xml: b'<!DOCTYPE x [<!ENTITY e "b">]>' + xml)
    with pytest.raises(InputError, match="XML entities"):
        read_file(path)


def test_a_cut_or_huge_workbook_is_refused(path, monkeypatch):
    whole = write_workbook(path, S=[["sample"], ["a"]]).read_bytes()
    path.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match="not a readable workbook"):
        read_file(path)
    path.write_bytes(whole)
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="limit"):
        read_file(path)


def test_numbers_are_read_as_shown_where_that_is_their_meaning(path):
    rows = [["sample", "amount", "share"], [1, 1.26, 0.29], [12]]
    book = openpyxl.load_workbook(write_workbook(path, S=rows))
    for cell, shown in {"A2": "000", "A3": '"S"000', "B2": "0.0", "C2": "0%"}.items():
        book["S"][cell].number_format = shown
    book.save(path)
    first, second = read_file(path)[1].samples
    assert (first.name, first.amount, first.attributes) == ("001", 1.26, {"share": "29%"})
    assert second.name == "S012"


@pytest.mark.parametrize("chunk", [50, 2**20])
def test_cells_with_only_a_format_never_reach_the_parser(path, monkeypatch, chunk):
    monkeypatch.setattr(sheet_xml, "CHUNK_BYTES", chunk)
    rows = (
        b'<row r="3" s="0"/><row r="4"><c r="A4" s="0"/><c r="XFD4" s="0"></c></row>'
        b'<row r="5"><c r="A5" s="0"/><c><v>7</v></c><c r="XFD5" s="0"/></row>'
    )
    assert sheet_xml.SheetXml(io.BytesIO(rows), None).read() == (
        b'<row r="5"><c r="A5" s="0"/><c><v>7</v></c></row>'
    )
    write_workbook(path, S=[["group", "sample"], ["x", "a", "a note"]])
    rewrite(path, "sheet1.xml", lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))
    reading = read_file(path)[1]
    assert [(s.name, s.group) for s in reading.samples] == [("a", "x"), ("7", None)]
    assert "right of the last heading" in reading.dropped[0]
