from functools import partial

import pytest
from support.text_files import ions, read_as

from peakloom import InputError, Kind

read = partial(read_as, "mgf")


def record(fields="TITLE=a", pairs="41 2.5\n57\t999"):
    return f"BEGIN IONS\n{fields}\n{pairs}\nEND IONS\n"


@pytest.mark.parametrize(
    "pairs", ["41 2.5 1+\n57 999 2", "41 2,5\n# remark\n57 999", "41 2.5 b1\n\n57 999"]
)
def test_ions(pairs):
    assert ions(read(record(pairs=pairs)).library.entries[0].spectrum) == {41: 2.5, 57: 999}


def test_fields():
    text = "CHARGE=1+\n" + record("TITLE=t\nNAME=a=b\nRTINSECONDS=10-20\nRETENTIONINDEX=900")
    [entry] = read(text).library.entries
    assert (entry.name, entry.rt_seconds, entry.ri) == ("a=b", 15, 900)
    assert entry.attributes["CHARGE"] == "1+"


def test_ms_dials_export_is_a_peak_list():
    [[peak]] = read(record("RTINMINUTES=2\nMODELION=57\nINTEGRATEDAREA=1.5E+03"), Kind.PEAKS).peaks
    assert (peak.rt_seconds, peak.quant_mz, peak.area) == (120, 57, 1500)


def test_a_time_with_no_unit_is_not_guessed():
    text = record("RETENTIONTIME=38")
    assert "mgf.time_unit" in read(text).dropped[0]
    assert read(text, time_unit="seconds").library.entries[0].rt_seconds == 38


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (record().removesuffix("END IONS\n"), "line 6.*no 'END IONS'"),
        (record().removeprefix("BEGIN IONS\n"), "line 7.*no 'BEGIN IONS'"),
        (record("Num peaks=3"), "line 6.*should have 3 ions"),
        (record(pairs="41 2\nx7 3"), "line 9.*not a list of ions"),
    ],
)
def test_faults_name_their_line(text, message):
    with pytest.raises(InputError, match=message):
        read(record() + text)
