import pytest
from support.text_files import read_file, write_workbook

from peakloom import InputError


@pytest.fixture
def book(tmp_path):
    return write_workbook(
        tmp_path / "book.xlsx",
        Expected=[["Name", "RT"], ["hexanal", 90]],
        blank=[["A title"], ["RT", "Area"], [90, 1]],
        wine=[["Area", "RT"], [5, 90], [6, 900]],
    )


def test_each_sheet_of_peaks_is_a_sample_and_all_share_a_time_unit(book):
    reading = read_file(book)[1]
    found = [(peaks.sample, peaks[0].rt_seconds, peaks[0].area) for peaks in reading.peaks]
    assert found == [("blank", 90, 1), ("wine", 90, 5)]
    assert sum("'Expected'" in note for note in reading.dropped) == 1


def test_one_sheet_can_be_chosen(book):
    (peaks,) = read_file(book, settings={"importer.peaks.sheet": "Wine"})[1].peaks
    assert (peaks.sample, len(peaks)) == (None, 2)
    with pytest.raises(InputError, match="no sheet 'beer'"):
        read_file(book, settings={"importer.peaks.sheet": "beer"})


def test_a_sample_on_two_sheets_is_refused(tmp_path):
    rows = [["Sample", "RT", "Area"], ["a", 5, 1]]
    with pytest.raises(InputError, match=r"'a' is on two sheets; peaks\.sheet"):
        read_file(write_workbook(tmp_path / "book.xlsx", raw=rows, filtered=rows))
