import pytest

from peakloom import Context, InputError, Kind, NoSettings, Sample, Source
from peakloom_plugins.importers.sheet import SheetImporter


def source_of(tmp_path, text):
    (tmp_path / "sheet.txt").write_text(text, encoding="utf-8")
    return Source(tmp_path / "sheet.txt")


def read(source):
    return SheetImporter().read(source, NoSettings(), Context()).samples


def test_all_columns_are_read(tmp_path):
    text = "Sample Name;Group;Type;Batch;Order;Amount;Site\n007;a;QC;1;2;1,5;Nord\nb;;;;;;\n"
    source = source_of(tmp_path, text)
    assert SheetImporter().recognise(source) is Kind.SAMPLES
    known = {"group": "a", "type": "qc", "batch": "1", "order": 2, "amount": 1.5}
    assert read(source) == [
        Sample(name="007", attributes={"Site": "Nord"}, **known),
        Sample(name="b"),
    ]


def test_one_column_is_enough(tmp_path):
    assert read(source_of(tmp_path, "sample\nday 1, left\n")) == [Sample(name="day 1, left")]


def test_other_tables_are_not_recognised(tmp_path):
    assert SheetImporter().recognise(source_of(tmp_path, "Name,Area\na,1\n")) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sample,group\n", "no samples"),
        ("a,control,sample\nb,control,blank\n", "no header row"),
        ("sample,group\n,a\n", "line 2.*names no sample"),
        ("sample\na\nb\na\n", "line 4.*already on line 2"),
        ("sample,type\na,blnak\n", "line 2.*not one of sample, blank, qc, ladder"),
        ("sample,order\na,1.5\n", "line 2.*whole number"),
        ("sample,amount\na,-1\n", "line 2.*negative"),
    ],
)
def test_faults_are_named_with_their_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(source_of(tmp_path, text))
