import pytest
from support.text_files import read_as

from peakloom import InputError, Kind
from peakloom_plugins.importers.ladders.markers import carbons_in


@pytest.mark.parametrize("wanted", [None, Kind.LADDER])
@pytest.mark.parametrize(
    ("importer", "text"),
    [
        ("ladder", "n-alkanes\nRT (min)\tCarbon\n1.5\t8\n2.5\t9\n4\t11\n"),
        ("ladder", "any text\nat all\n1.5\t8\n2.5\t9\n4\t11\n"),
        ("ladder", "8 1.5\n9 2.5\n11 4\n"),
        ("ladder", "1,5;800\n2,5;900\n4;1100\n"),
        ("ladder", "RI,RT (s)\n1100,240\n800,90\n900,150\n"),
        ("ladder", "Name,RT\nn-Octane,1.5\nC9,2.5\nDecane,\nundecane,4\n"),
        ("ladder", "Compound_Name,Carbon_Number,RT\na,C8,90 s\nb,9,150 s\nc,11,240 s\n"),
        ("cal", "#COLUMN_NAME=\n1.5 800.0 100 999 C8\n2,5 900,0 100 999 a b\n4 1100 100 500 C11\n"),
    ],
)
def test_every_form_gives_the_same_ladder(importer, text, wanted):
    markers = read_as(importer, text, wanted).ladder.markers
    assert [(m.rt_seconds, m.ri) for m in markers] == [(90, 800), (150, 900), (240, 1100)]


@pytest.mark.parametrize(
    ("importer", "text", "message"),
    [
        ("ladder", "a\nb\n1.5\t6\n9.3\t13\n14.3\t1917\n16.4\t24\n17\t25\n", "line 5.*'1917'"),
        ("ladder", "RT,Carbon\n1,6\n2,24\n3,20\n", "line 4.*on line 3: both must rise"),
        ("ladder", "RT,Carbon\n1,6\n1,7\n", "line 3.*both must rise"),
        ("ladder", "RT,RI\n1,6\n2,7\n", "line 2.*too small for an index"),
        ("ladder", "RT,Carbon\n1,6\n2,\n", "line 3.*no carbon number"),
        ("ladder", "RT,Carbon\n1,6\n", "at least two"),
        ("ladder", "RT,Carbon\n100,6\n200,7\n", r"ladder\.time_unit"),
        ("cal", "1.5 800 100 999 C8\n2.5 x\n", "line 2.*is not a time"),
        ("cal", "1.5 800 100 999 C8\n2.5 900 100 999 C9\n3.5 950", "line 3.*ends before"),
    ],
)
def test_faults_name_their_line(importer, text, message):
    with pytest.raises(InputError, match=message):
        read_as(importer, text, Kind.LADDER)


def test_what_is_assumed_or_dropped_is_said():
    reading = read_as("ladder", "Name,Carbon,RT (s)\nFAME 8,8,1\nFAME 9,9,\nFAME 10,10,3\n")
    assert "methyl esters" in reading.assumed[0] and "line 3" in reading.dropped[0]


def test_chain_lengths_in_names():
    names = {"n-C12": 12, "C12H26": 12, "C7 (Heptane)": 7, "Eicosane": 20, "Docosane": 22}
    names |= {"Hentriacontane": 31, "Nonadecane": 19, "Pristane": None, "2-Methyldecane": None}
    assert {name: carbons_in(name) for name in names} == names
