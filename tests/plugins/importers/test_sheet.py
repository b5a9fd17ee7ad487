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


def reading_of(tmp_path, text):
    return SheetImporter().read(source_of(tmp_path, text), NoSettings(), Context())


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("sample", "Unknown|0:Unknown|Analyte|Control|"),
        ("blank", "Solvent blank|DoubleBlank|Blanks|blank 2|Blank (hexane)|wash"),
        ("qc", "Pool|pooled QC|QC2"),
        ("standard", "Std|Cal|Calibration|Cal 3|Std Bracket|1:Standard:(I)"),
        ("check", "Check Standard|CCV"),
        ("ladder", "Alkanes|RI standard"),
    ],
)
def test_types_in_the_words_of_instruments(tmp_path, kind, words):
    rows = "".join(f"s{at},{word}\n" for at, word in enumerate(words.split("|")))
    assert {s.type for s in read(source_of(tmp_path, "sample,type\n" + rows))} == {kind}


@pytest.mark.parametrize(
    ("text", "expected", "notice"),
    [
        ("Group\na,WT\nb,Blank\nc,QC", "WT sample|None blank|None qc", "taken as the type qc"),
        ("Group,Type\na,Blank,sample\nb,QC,Unknown", "Blank sample|None qc", "counts as a group"),
        ("Group,Conc\na,Std,5\nb,Standard,", "None standard|Standard sample", "type standard"),
        ("Group,Treatment\na,,x\nb,,solvent", "x sample|solvent sample", "'Treatment' was taken"),
        ("Condition\na,ko\nb,KO\nc,KO", "KO sample|KO sample|KO sample", "one group, 'KO'"),
        ("Group\na,Aa\nb,aa", "Aa sample|aa sample", "could be genotypes"),
        (
            "Type\na,leaf\nb,root\nc,Blank",
            "leaf sample|root sample|None blank",
            "became the groups",
        ),
        ("Type,conc_PETN\na,std,1", "None standard", "head it concentration:NAME"),
        ("Type\na,Sample\n,Keyword", "None sample", "no injections"),
    ],
)
def test_groups_and_types_are_understood_with_a_notice(tmp_path, text, expected, notice):
    reading = reading_of(tmp_path, f"Sample,{text}\n")
    assert [f"{s.group} {s.type}" for s in reading.samples] == expected.split("|")
    assert notice in " ".join([*reading.assumed, *reading.dropped])


@pytest.mark.parametrize(
    ("text", "amounts", "unit"),
    [
        ("Amount (mg)\na;10,2\nb;", [10.2, None], "mg"),
        ("Amount\na;10.2 mg\nb;0.0098g", [10.2, 9.8], "mg"),
        ("weight_g\na;500 mg\nb;2", [0.5, 2], "g"),
        ("Amount;Unit\na;1;mL\nb;250;\u00b5l", [1, 0.25], "mL"),
        ("Amount [cells]\na;1e6\nb;2e6 cells", [1e6, 2e6], "cells"),
        ("Amount\n;[mg]\na;1\nb;2 g", [1, 2000], "mg"),
        ("Amount\uff08mg\uff09\na;1\nb;2", [1, 2], "mg"),
        ("Sample Wt\na;0\nb;0", [None, None], None),
        ("Weight\na;heavy\nb;light", [None, None], None),
    ],
)
def test_amounts_come_in_one_unit(tmp_path, text, amounts, unit):
    samples = read(source_of(tmp_path, f"Sample;{text}\n"))
    assert [s.amount for s in samples] == amounts
    assert samples[0].attributes.get("amount_unit") == unit


@pytest.mark.parametrize(
    ("headings", "cells", "attributes"),
    [
        ("Dil.", "2,5", {"dilution": "2.5"}),
        ("Dilution factor", "1:10", {"dilution": "10"}),
        ("Dil Factor", "20x", {"dilution": "20"}),
        ("Conc (ng/uL)", "1e-5", {"concentration": "0.00001", "concentration_unit": "ng/uL"}),
        ("conc_ng_ml", "0,5 mg/L", {"concentration": "500", "concentration_unit": "ng/ml"}),
        (
            "Concentration;concentration_unit",
            "5;mM",
            {"concentration": "5", "concentration_unit": "mM"},
        ),
        (
            "Conc.: Glycine (3TMS) [\u00b5M];concentration:C18:1",
            "5;0.1 mmol/L",
            {
                "concentration:Glycine (3TMS)": "5",
                "concentration:C18:1": "100",
                "concentration_unit": "\u00b5M",
            },
        ),
        ("concentration", "vehicle", {"concentration (text)": "vehicle"}),
        ("Concentration", "high", {"Concentration": "high"}),
        (
            "Conclusion;authors_concentration",
            "1;2",
            {"Conclusion": "1", "authors_concentration": "2"},
        ),
    ],
)
def test_dilutions_and_concentrations_get_fixed_keys(tmp_path, headings, cells, attributes):
    assert read(source_of(tmp_path, f"Sample;{headings}\na;{cells}\n"))[0].attributes == attributes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("amount\na,1 mg\nb,1 mL", "line 3.*mL cannot be converted to mg"),
        ("amount\na,1 mg\nb,1 g\nc,1", "line 4.*no unit"),
        ("conc\na,1 uM\nb,1 ng/mL", "line 3.*cannot be converted"),
        ("conc,type\na,1,std\nb,lots,", "line 3, column 'conc'.*not a number"),
        ("type,conc\na,std,high", "line 2.*not a number"),
        ("conc,Concentration\na,1,2", "both 'conc' and 'Concentration'"),
        ("dilution\na,2\nb,0", "line 3.*cannot be 0"),
        ("dilution\na,2:5", "line 2.*not a number"),
        ("type\na,leaf\nb,root\nc,blnak", "line 4.*not one of"),
    ],
)
def test_doubtful_quantities_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(source_of(tmp_path, f"sample,{text}\n"))


def test_a_sequence_is_named_by_the_column_that_tells_its_rows_apart(tmp_path):
    text = "Bracket Type=4,,\nSample Type,File Name,Sample Name\nUnknown,r1,wine\nUnknown,r2,wine\n"
    assert [s.name for s in read(source_of(tmp_path, text))] == ["r1", "r2"]
