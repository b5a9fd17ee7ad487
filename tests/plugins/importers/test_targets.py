import pytest
from support.text_files import read_as

import peakloom as pl
from peakloom_plugins.importers.targets import TargetListImporter

WANTED = pl.Target(name="pinène", rt_seconds=615, quant_mz=342, qualifiers=((266, 29), (313, 35.5)))


def targets_in(text):
    return read_as("target-list", text, pl.Kind.TARGETS, name="list.csv").targets


@pytest.mark.parametrize(
    "text",
    [
        "name,rt_seconds,quant_mz,qualifiers\npinène,615,342,266:29 313:35.5",
        "Compound;RT [min];Quant m/z;Qualifier ions\npinène;10,25;342;266:29 313:35,5",
        'Analyte,RT,Target ion,Qualifiers\npinène,10.25,342,"266 (29%), 313 (35.5%)"',
        "My method\n\nName\tRT\tQuant ion\tQ1\tQ1 ratio\tQ2\tQ2 ratio\n"
        "pinène\t10:15\t342\t266\t29%\t313\t35.5",
    ],
)
def test_lists_as_people_write_them(text):
    assert list(targets_in(text)) == [WANTED]


@pytest.mark.parametrize("text", ["266 313", '"266,313"', '"266, 313"', "266/313", '"266;313"'])
def test_qualifiers_without_percentages(text):
    (found,) = targets_in(f"name,rt_seconds,quant_mz,qualifiers\nx,615,342,{text}\n")
    assert found.qualifiers == ((266, None), (313, None)) and found.place == "line 2"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("x,615,342,2x6,", "column 'qualifiers'.*266:29"),
        ("x,615,342,342,", "twice"),
        ("x,615,-3,,", "outside 1 to"),
        (",615,342,,", "needs a name"),
        ("x,615,342,,2.5", "not a whole number"),
        ("x,615,342,,2", "needs its ion's formula"),
    ],
)
def test_a_bad_cell_is_named_with_its_line(row, cause):
    with pytest.raises(pl.InputError, match=f"line 2.*{cause}"):
        targets_in(f"name,rt_seconds,quant_mz,qualifiers,tracer_atoms\n{row}\n")


def test_a_table_of_measured_peaks_is_no_target_list_unless_it_is_given_as_one(tmp_path):
    (path := tmp_path / "peaks.csv").write_text("Name,RT,m/z,Area\nx,5.1,73,1000\n")
    assert TargetListImporter().recognise(pl.Source(path)) is None
    assert TargetListImporter().recognise(pl.Source(path, wanted=pl.Kind.TARGETS))
