"""The rules of the mzTab-M 2.0 specification, and those that jmzTab-M's source adds."""

import re
import shutil
from urllib.parse import urlparse

import pytest
from support.listed_study import COMPOUNDS, ListedStudy

import peakloom

KEY = "QNAYBMKLOCPYGJ-REOHCLBHSA-N"
MANDATORY = """mzTab-version mzTab-ID software[] quantification_method ms_run[]-location
ms_run[]-scan_polarity[] assay[] assay[]-ms_run_ref study_variable[] study_variable[]-assay_refs
study_variable[]-description cv[]-label cv[]-full_name cv[]-version cv[]-uri database[]
database[]-prefix database[]-version database[]-uri small_molecule-quantification_unit
small_molecule_feature-quantification_unit id_confidence_measure[]"""
PARAMETERS = r"software\[\d+]|quantification_method|.*polarity.*|database\[\d+]|.*_unit|id_conf.*"
TYPES = {"=1+1": "sample", "b": "blank", "q": "qc", "s": "standard", "c": "check"}


@pytest.fixture(scope="module")
def listed(tmp_path_factory):
    listed = ListedStudy(tmp_path_factory.mktemp("mz tab é"))
    sheet = [["sample", "type", "group"], *([*pair, '"=2+2"'] for pair in TYPES.items())]
    peaks = listed.usual_peaks(list(TYPES), compounds=COMPOUNDS[:3])
    listed.run(peaks, samples=listed.table("sheet.csv", sheet))
    shutil.copy(listed.project, listed.folder / "unnamed.peakloom")
    peakloom.name_feature(listed.project, 1, "Alanine", inchikey=KEY)
    peakloom.name_feature(listed.project, 2, "@δ|β: x")
    return listed


def exported(project, **options):
    peakloom.export(project, format="mztab", out=(path := project.with_suffix(".mzTab")), **options)
    lines = [line.split("\t") for line in path.read_text("utf-8").splitlines() if line]
    (headings,) = (line for line in lines if line[0] == "SMH")
    molecules = [dict(zip(headings, line, strict=True)) for line in lines if line[0] == "SML"]
    return dict(line[1:] for line in lines if line[0] == "MTD"), molecules, lines


def test_the_metadata_are_complete_in_order_and_from_declared_vocabularies(listed):
    metadata, *_ = exported(listed.project)
    fields = dict.fromkeys(re.sub(r"\d+", "", key) for key in metadata if "setting" not in key)
    assert list(fields) == MANDATORY.split()
    labels = [value for key, value in metadata.items() if key.endswith("-label")]
    for key in filter(re.compile(PARAMETERS).fullmatch, metadata):
        label, accession, name, _ = metadata[key].strip("[]").split(", ")
        assert label in labels and re.fullmatch(rf"{label}:\d{{7}}", accession) and name
    groups = {value for key, value in metadata.items() if re.fullmatch(r"study_\w+\[\d]", key)}
    assert groups > {"Blank", "QC", "Standard", "Check"}


def test_each_name_has_an_identifier_of_a_declared_database(listed):
    metadata, molecules, lines = exported(listed.project)
    identifiers = [row["database_identifier"] for row in molecules]
    assert identifiers == [f"inchikey:{KEY}", "name:%40%CE%B4%7C%CE%B2%3A%20x", "null"]
    assert [row["chemical_name"] for row in molecules] == ["Alanine", "'@δ/β: x", "null"]
    assert [metadata[f"database[{n}]-prefix"] for n in (1, 2)] == ["inchikey", "name"]
    assert all(urlparse(metadata[f"database[{n}]-uri"]).scheme for n in (1, 2))
    assert not [cell for line in lines for cell in line if cell.lstrip('"').startswith("=")]


def test_a_table_without_names_has_no_database(listed):
    metadata, *_ = exported(listed.folder / "unnamed.peakloom")
    found = [value for key, value in metadata.items() if key.startswith("database")]
    assert found == ["[, , no database, null]", "null", "Unknown", "null"]


def test_a_location_is_the_real_one_or_null(listed, recorder):
    peaks = listed.folder / "peaks.csv"
    assert exported(listed.project)[0]["ms_run[1]-location"] == peaks.resolve().as_uri()
    peaks.unlink()
    assert exported(listed.project, monitor=recorder)[0]["ms_run[1]-location"] == "null"
    assert "no longer where" in recorder.warnings[0]
