from functools import partial

import pytest
from support.text_files import ions, read_as, read_file

from peakloom import InputError, Kind

read = partial(read_as, "massbank")


def record(name="Glycine", time="620.5  sec", title="", extra=""):
    return (
        f"ACCESSION: X1\n{extra}RECORD_TITLE: {name}; EI-B; {title}\nLICENSE: CC BY\n"
        f"CH$NAME: {name}\nCH$NAME: Other\nCH$FORMULA: C2H5NO2\nCH$LINK: CAS 56-40-6\n"
        "CH$LINK: INCHIKEY KEY\nAC$CHROMATOGRAPHY: RETENTION_INDEX 1300.5\n"
        f"AC$CHROMATOGRAPHY: RETENTION_TIME {time}\nMS$FOCUSED_ION: DERIVATIVE_TYPE 3 TMS\n"
        "PK$ANNOTATION: m/z formula\n  73 C3H9Si+\n"
        "PK$NUM_PEAK: 2\nPK$PEAK: m/z int. rel.int.\n  73 5000 999\n  86.5 50 10\n//\n"
    )


def test_a_file_of_many():
    first, second = read(record() + record("Serine")).library.entries
    assert (first.name, second.name, first.ri) == ("Glycine", "Serine", 1300.5)
    assert (first.formula, first.cas, first.inchikey) == ("C2H5NO2", "56-40-6", "KEY")
    assert ions(first.spectrum) == {73: 5000, 86.5: 50}
    kept = {"LICENSE": "CC BY", "DERIVATIVE_TYPE": "3 TMS", "Synon": "Other"}
    assert kept.items() <= first.attributes.items()


@pytest.mark.parametrize(
    ("time", "title", "seconds"),
    [
        ("2 min (in hexane)", "", 120),
        ("94.5", "RT: 94.5 s", 94.5),
        ("400", "", 400),
        ("94", "", None),
    ],
)
def test_times(time, title, seconds):
    assert read(record(time=time, title=title)).library.entries[0].rt_seconds == seconds


def test_a_folder_is_one_library(tmp_path):
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab/b.txt").write_text(record("B"))
    (tmp_path / "a.txt").write_text(record("A") + record("Old", extra="DEPRECATED: 2020\n"))
    (tmp_path / "licence.txt").write_text("Free to use.")
    _, reading = read_file(tmp_path, Kind.LIBRARY)
    assert [entry.name for entry in reading.library.entries] == ["A", "B"]
    assert "licence.txt" in reading.dropped[0] and "withdrawn" in reading.dropped[1]

    (tmp_path / "lab/c.txt").write_text(record()[:-20])
    with pytest.raises(InputError, match=r"c\.txt, line"):
        read_file(tmp_path)
    assert "c.txt" in read_file(tmp_path, None, {"massbank.skip_damaged": True})[1].dropped[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  86.5 50 10\n", "", "line 19.*should have 2 ions"),
        ("86.5 50 10", "86.5 50", "line 35.*two intensities"),
        ("ACCESSION: X1\n", "", "line 19.*no 'ACCESSION:'"),
    ],
)
def test_faults_name_their_line(old, new, message):
    with pytest.raises(InputError, match=message):
        read(record() + record().replace(old, new))


def test_a_real_record_equals_its_msp_form(shared):
    record_file = shared / "data/text/massbank/MSBNK-Osaka_Univ-OUF00001.txt"
    ours, theirs = (
        read_file(file)[1].library.entries[0]
        for file in (record_file, shared / "data/libraries/osaka.msp")
    )
    assert (ours.name, ours.ri, ours.inchikey) == (theirs.name, theirs.ri, theirs.inchikey)
    assert ions(ours.spectrum) == ions(theirs.spectrum)
