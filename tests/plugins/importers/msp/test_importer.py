import dataclasses
import json

import pytest
from support.text_files import read_as

import peakloom
from peakloom import Context, InputError, Kind, Source
from peakloom_plugins.importers.msp.importer import MspImporter, MspSettings


def record(fields="", name="a"):
    return f"Name: {name}\n{fields}\nNum Peaks: 1\n73 999\n\n"


@pytest.fixture
def read(tmp_path):
    def read(text, wanted=None, **settings):
        (tmp_path / "file.txt").write_text(text, encoding="utf-8")
        source = Source(tmp_path / "file.txt", wanted=wanted)
        reading = MspImporter().read(source, MspSettings(**settings), Context())
        assert MspImporter().recognise(source) is reading.kind
        return reading

    return read


@pytest.mark.parametrize(
    ("fields", "ri"),
    [
        ("RETENTIONINDEX: 1200.5", 1200.5),
        ("Retention_index: 1200", 1200),
        ("Synon: RI VAR5 ALK: TRUE\nSynon: RI: 986,97", 986.97),
        ("Comments: Parent=3 SemiStdNP=354/16/10 Polar=9/1/1", 354),
        ('Comments: "author=x" "retention index=1200.5"', 1200.5),
        ("COMMENT: RI=800\nRI: 900", 900),
        ("RI: -1", None),
        ("RI: 0", None),
        ("RI: , , ,", None),
        ("RI:", None),
    ],
)
def test_retention_index(read, fields, ri):
    reading = read(record(fields))
    assert reading.library.entries[0].ri == ri
    assert not reading.dropped


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        (record("RETENTIONTIME: 2.5"), 150),
        (record("RT: 2,500"), 150),
        (record("std.rt: 0.003\nrt: 2.5"), 150),
        (record("std.rt: 2.5"), 150),
        (record("RetentionTime: 900"), 900),
        (record("Synon: RT:12.5sec"), 12.5),
        (record("Synon: RT:min2.5"), 150),
        (record("RTINSECONDS: 20"), 20),
        (record(name="Unknown 3, Rt: 2.5"), 150),
        (record("RETENTIONTIME: -1"), None),
        (record("RRT: 2.5"), None),
    ],
)
def test_retention_time(read, text, seconds):
    assert read(text, Kind.LIBRARY).library.entries[0].rt_seconds == seconds


def test_identity_and_other_fields(read):
    fields = "CAS#: 112-61-8;  NIST#: 29\nSynon: b\nSynon: c\nSynon: $:00x\nFORMULA: CH4"
    fields += "\nSynon: MST N: Plain\nSynon: METB InChIKey: KEY"
    [entry] = read(record(fields)).library.entries
    identity = entry.name, entry.cas, entry.formula, entry.inchikey
    assert identity == ("Plain", "112-61-8", "CH4", "KEY")
    assert entry.attributes["NIST#"] == "29"
    assert entry.attributes["Synon"].startswith("b\nc\nMST N")


def test_records_with_times_are_peaks_when_peaks_are_wanted(read):
    text = record("RT: 3\nQUANTMASS: 73\nArea: 1.5E+03") + record("RT: 2")
    reading = read(text, Kind.PEAKS)
    found = [(peak.rt_seconds, peak.quant_mz, peak.area) for peak in reading.peaks[0]]
    assert found == [(180, 73, 1500), (120, None, None)]
    assert "read as minutes" in reading.assumed[0]
    assert read(text, Kind.LIBRARY).kind is Kind.LIBRARY
    assert read(record(), Kind.PEAKS).kind is Kind.LIBRARY


def test_a_peak_without_a_time_is_not_lost_silently(read):
    with pytest.raises(InputError, match=r"line 6.*no readable retention time"):
        read(record("RT: 3") + record(), Kind.PEAKS)


def test_an_ambiguous_unit_names_the_setting_that_decides(read):
    text = record("RT: 200")
    with pytest.raises(InputError, match=r"msp\.time_unit"):
        read(text, Kind.PEAKS)
    assert "msp.time_unit" in read(text).dropped[0]
    assert read(text, Kind.PEAKS, time_unit="seconds").peaks[0][0].rt_seconds == 200


@pytest.mark.parametrize("value", ["high", "1,200"])
def test_an_unreadable_index_is_reported(read, value):
    reading = read(record(f"RI: {value}"))
    assert reading.library.entries[0].ri is None
    assert "line 1" in reading.dropped[0] and value in reading.dropped[0]


def test_a_damaged_record_stops_the_reading_unless_told_otherwise(read):
    text = record() + "Name: b\nNum Peaks: 2\n41 1\n" + record(name="c")
    with pytest.raises(InputError, match=r"line 6.*msp\.skip_damaged"):
        read(text)
    reading = read(text, skip_damaged=True)
    assert [entry.name for entry in reading.library.entries] == ["a", "c"]
    assert reading.listing.records == 3 and "line 6" in reading.dropped[0]


def test_other_text_is_refused(read):
    with pytest.raises(InputError, match="no whole MSP record"):
        read("sample,group\n")


def test_real_files_agree_with_an_independent_reading(shared):
    expected = json.loads((shared / "data/expected.json").read_text())
    names = [name for name in expected if name.lower().endswith((".msp", ".msl"))]
    assert names
    for name in names:
        reading = MspImporter().read(Source(shared / "data" / name), MspSettings(), Context())
        found = dataclasses.asdict(reading.listing)
        for key, value in expected[name].items():
            assert found[key] == (value and pytest.approx(value, rel=2e-5, abs=0.01)), name
        assert not reading.dropped, name


FRAGMENTALIGN = "NAME: a\nSynon: RT:12.5sec\n{}DB#: 1\nNum Peaks: 2\n41 2.5; 57 10;\n\n"


def test_fragmentaligns_peaks(read):
    [peaks] = read(FRAGMENTALIGN.format("") + FRAGMENTALIGN.format("Synon: Ignored\n")).peaks
    assert [(p.rt_seconds, p.area, p.ignored) for p in peaks] == [
        (12.5, 12.5, False),
        (12.5, 12.5, True),
    ]


def test_a_golm_name_gives_what_no_field_does(read):
    name = "M000880_A098001-101-xxx_NA_986,97_TRUE_VAR5_ALK_Glycine_x (1TMS)"
    [entry] = read(record(name=name)).library.entries
    assert (entry.name, entry.ri) == ("Glycine_x (1TMS)", 986.97)


def test_msl_times_are_minutes():
    [entry] = read_as("msl", "NAME:a\nRT:200\nNUM PEAKS: 1\n( 73 999)\n").library.entries
    assert entry.rt_seconds == 12000


def test_mst_is_a_peak_list_and_another_layout_is_shown():
    assert read_as("msp", record("RT: 400"), name="a.mst").peaks[0][0].rt_seconds == 400
    with pytest.raises(InputError, match=r"line 2.*'>peak 1'"):
        read_as("msp", "\n>peak 1\n", name="a.mst")


@pytest.mark.parametrize(
    ("field", "index"),
    [
        ("AC$CHROMATOGRAPHY: RETENTION_INDEX 1234", 1234),
        ("Retention_index: StdNP=1234/4/80 StdPolar=1500/9/60", 1234),
        ("Retention_index: StdPolar=1500/9/60 StdNP=1230/4/80 SemiStdNP=1234/2/9", 1234),
        ("Retention_index: StdPolar=1500/9/60", None),
    ],
)
def test_an_index_is_read_under_massbanks_and_nists_keys(tmp_path, field, index):
    (path := tmp_path / "a.msp").write_text(
        f"Name: A\nCH$FORMULA: CH4\n{field}\nNum Peaks: 1\n16 9\n"
    )
    reading = peakloom.inspect(path).reading
    assert (reading.library.entries[0].ri, reading.library.entries[0].formula) == (index, "CH4")
    assert bool(reading.dropped) == (index is None)
