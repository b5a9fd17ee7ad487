import pytest
from hypothesis import given
from hypothesis import strategies as st

from peakloom_plugins.importers.msp.tokenizer import DamagedRecord, split_records


def parse(text):
    return [block.parse() for block in split_records(text)]


def ions(record):
    return list(zip(record.spectrum.mz, record.spectrum.intensity, strict=True))


@pytest.mark.parametrize("count", ["Num Peaks: 2", "NUM PEAKS:2", "num_peaks :  2 "])
@pytest.mark.parametrize(
    "pairs",
    [
        "41 2.5\n57 999",
        "57\t999\n41\t2.5\n\n",
        "  41 2.5;  57 9.99e+02; ",
        "( 41 2.5) ( 57  999)",
        "(41,2.5)(57,999)",
        "41:2.5 57:999",
        "41 2.5    57 999",
        "41 2,5\n57 999",
        '41 2.5 "C3H5, 1.2 ppm: 3"\n57 999 "?"',
        "41 2.5 C3H5+\n57 999 [M-H]+ 2",
        "SMILES: CC\n41 2.5\n57 999\nRI: 5",
    ],
)
def test_every_way_of_listing_ions(count, pairs):
    [record] = parse(f"Name: a\n{count}\n{pairs}")
    assert ions(record) == [(41, 2.5), (57, 999)]


def test_the_count_is_optional():
    assert ions(parse("Name: a\nMW: 5\n41 2\n57 9\n")[0]) == [(41, 2), (57, 9)]


def test_fields_stay_with_their_record_wherever_they_stand():
    text = "RI: 1\nName: a\nNum Peaks: 1\nMW: 2\n41 2\n\nRI: 3\nNAME:b\nNum Peaks: 0\nMW: 4\n"
    text += "name: c\nNum Peaks: 0\n\nRI: 5"
    assert [(r.line, r.name, r.fields) for r in parse(text)] == [
        (2, "a", [("RI", "1"), ("MW", "2")]),
        (8, "b", [("RI", "3"), ("MW", "4")]),
        (11, "c", [("RI", "5")]),
    ]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("Name: a\nNum Peaks: 2\n41 2\n", 1, "should have 2 ions but lists 1"),
        ("Name: a\nNum Peaks: 1\n41 2\n42 2\n", 1, "lists 2"),
        ("\nName: a\nNum Peaks: 2\n41 2\n5x 3\n", 5, "not a list of ions"),
        ("Name: a\nMW: 1\nNum Peaks: many\n", 3, "not a count"),
        ("Name: a\nMW: 1\n", 1, "no ions"),
        ("Name: a\nNum Peaks: 1\n41 nan\n", 1, "finite"),
        ("Name: a\nNum Peaks: 1\n1e9 1\n", 1, "outside"),
        ("Name: a\nNum Peaks: 2\n41 1,000\n42 5\n", 1, "decimals or thousands"),
        ("Name: a\nNum Peaks: 0\n\nMW: 1\nNum Peaks: 1\n41 1\n", 5, "no 'Name'"),
        ("Num Peaks: 1\n41 1\nName: a\nNum Peaks: 0\n", 1, "no 'Name'"),
    ],
)
def test_damage_is_reported_with_its_line(text, line, cause):
    with pytest.raises(DamagedRecord, match=cause) as caught:
        parse(text)
    assert caught.value.line == line


SPECTRA = st.dictionaries(st.floats(1, 2000), st.floats(0, 1e12), max_size=8)


@given(st.lists(SPECTRA, min_size=1, max_size=4), st.data())
def test_what_is_written_is_read_and_a_cut_loses_no_ion_unnoticed(spectra, data):
    text = "".join(
        f"Name: x\nNum Peaks: {len(spectrum)}\n"
        + "".join(f"{m} {i}\n" for m, i in spectrum.items())
        for spectrum in spectra
    )
    assert [dict(ions(record)) for record in parse(text)] == spectra
    try:
        records = parse(text[: data.draw(st.integers(0, len(text)))])
    except DamagedRecord:
        return
    assert [set(r.spectrum.mz) for r in records] == [set(s) for s in spectra[: len(records)]]
