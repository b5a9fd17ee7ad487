import csv

import pytest
from support.listed_study import COMPOUNDS

import peakloom
from peakloom import Confidence, InputError, Monitor
from peakloom.workflow.curation.editing import go_back_to
from peakloom.workflow.libraries.collection import add_library
from peakloom.workflow.libraries.hit_changes import read_hits

SURE = [("Limonene", "C10H16", 960), ("Phenol", "C6H6O", 610), ("Furan", "C4H4O", 600)]
ISOMERS = [("o-Xylene", "C8H10", 951), ("p-Xylene", "C8H10", 950), ("Furan", "C4H4O", 600)]
POOR = [("Methadone", "C21H27NO", 660), ("Codeine", "C18H21NO3", 655)]


def results(listed, lists):
    lines = []
    for label, hits in lists:
        lines.append(f"Unknown: {label:<60}Compound in Library Factor = 100")
        lines += [
            f"Hit {n:<3}: <<{name}>>;<<{formula}>>; MF: {mf}; RMF: {mf}; Prob: 50.00; CAS:0; "
            "Mw: 99; Lib: <<mainlib>>; Id: 1; RI: 0."
            for n, (name, formula, mf) in enumerate(hits, 1)
        ]
    (path := listed.folder / "SRCRESLT.TXT").write_bytes("\r\n".join(lines).encode("cp1252"))
    return path


@pytest.fixture
def labels(listed):
    """Of the `msp` export, in which the second feature has a name."""
    listed.run(listed.usual_peaks(), libraries=listed.library(COMPOUNDS[1:2]))
    peakloom.export(listed.project, format="msp", out=(path := listed.folder / "for nist.msp"))
    return [line[6:] for line in path.read_text("utf-8").splitlines() if line.startswith("Name: ")]


def test_hits_return_to_their_features_and_stay(listed, labels):
    file = results(
        listed, [(labels[2], POOR), (labels[1], ISOMERS), (labels[0], SURE), (labels[3], [])]
    )
    add_library(listed.library(), Monitor())
    for options in ({"hits": file}, {"hits": file}, {}):
        result = listed.run(out=listed.folder / "out", **options)
        assert [f.name for f in result.table.features[:4]] == ["Limonene", "o-Xylene", None, None]
    assert result.table.features[1].confidence is Confidence.MEDIUM
    with (listed.folder / "out" / "hits.csv").open(encoding="utf-8-sig") as table:
        rows = [
            (r["name"], r["role"], r["sure_of"])
            for r in csv.DictReader(table)
            if r["feature"] == "2"
        ]
    assert rows[:2] == [
        ("o-Xylene", "chosen", "formula C8H10"),
        ("p-Xylene", "rival", "formula C8H10"),
    ]


def test_other_features_keep_their_hits_and_reading_can_be_undone(listed, labels, recorder):
    read_hits(listed.project, results(listed, [(labels[0], SURE), ("Stranger", POOR)]), recorder)
    assert [f.name for f in listed.result().table.features[:2]] == ["Limonene", "Simulated 1"]
    assert "SRCRESLT.TXT: no one feature is called Stranger." in recorder.warnings
    go_back_to(listed.project, 0)
    assert listed.result().table.features[0].name is None


def test_another_results_numbers_and_a_shared_name_are_refused(listed, labels):
    peakloom.name_feature(listed.project, 5, "Simulated 1")
    file = results(listed, [("Feature 1 at 9.999 min", SURE), (labels[1], SURE)])
    with pytest.raises(InputError, match="none of its spectra"):
        listed.run(hits=file)
