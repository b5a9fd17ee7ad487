"""Targets in the results folder, the workbook, the report and the saved list."""

import csv
import zipfile

import openpyxl
import pytest
from pytest import approx
from support.targeted import peak, target

import peakloom as pl
from peakloom_plugins.exporters.targets.tables import concentration_rows

HOSTILE = "=1+1 <b>$\\x$"
TARGETS = [
    target(HOSTILE, qualifiers=((70, 50.5), (80, None)), unit="µM", window_seconds=8),
    target("acetyl", 170, 43, formula="C2H3O", tracer_atoms=2, ri=1001.5),
]


@pytest.fixture
def project(targeted):
    masses = (43, 44, 45, 60, 70, 80, 90)
    for level in (1, 2, 5):
        row = {"type": "standard", f"concentration:{HOSTILE}": level}
        targeted.add(
            f"s{level}", peak(200, 1e4 * level, {60: 1, 70: 0.5, 80: 0.2}), masses=masses, sheet=row
        )
    targeted.add("fed", peak(170, 1e5, {43: 1, 44: 0.0224, 45: 1}), masses=masses)
    targeted.measure(*TARGETS)
    return targeted.project


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_results_folder_has_the_three_tables_and_only_while_there_are_targets(
    project, tmp_path
):
    pl.export(project, out=(out := tmp_path / "out"))
    quantities = rows_of(out / "quantities.csv")
    assert " ".join(quantities[0]).startswith(
        "target sample state rt_seconds area response concentration unit flags"
    )
    fed, _, second, _ = quantities[:4]
    assert (fed["target"], fed["state"], fed["area"]) == (f"'{HOSTILE}", "absent", "")
    assert (float(second["concentration"]), second["unit"]) == (approx(2, rel=0.02), "µM")
    (curve,) = rows_of(out / "curves.csv")
    assert " ".join(curve).startswith("target batch curve weighting r2 lod loq intercept slope")
    assert float(curve["slope"]) == approx(1e4, rel=0.02)
    cluster = rows_of(out / "isotopologues.csv")[:3]
    assert " ".join(cluster[0]).startswith("target sample shift mz area measured corrected")
    assert [float(row["corrected"]) for row in cluster] == approx([0.505, 0, 0.495], abs=0.006)
    pl.set_targets(project, [])
    pl.export(project, out=out)
    assert not {"quantities", "curves", "isotopologues"} & {path.stem for path in out.iterdir()}


def test_the_workbook_and_the_report_have_tables_and_a_picture_of_each_target(project, tmp_path):
    pl.export(project, format="xlsx", out=(book := tmp_path / "book.xlsx"))
    sheets = openpyxl.load_workbook(book)
    assert {"Quantities", "Curves", "Isotopologues", "Targets"} <= set(sheets.sheetnames)
    heading, *values = (row[3] for row in sheets["Concentrations"].rows)
    assert (heading.value, heading.data_type) == (HOSTILE, "s")
    assert [cell.value for cell in values[1:]] == approx([1, 2, 5], rel=0.03)
    assert sum(name.endswith(".png") for name in zipfile.ZipFile(book).namelist()) == 2
    pl.export(project, format="html", out=(report := tmp_path / "report.html"))
    part = report.read_text("utf-8").partition("<h2>Targets")[2].partition("<h2>Features")[0]
    assert part.count("<img") == 2 and "&lt;b&gt;" in part and "<b>" not in part


def test_a_saved_list_reads_back_as_it_was(project, tmp_path):
    pl.export(project, format="target-list", out=(out := tmp_path / "list.csv"))
    assert list(pl.inspect(out).reading.targets) == TARGETS


def test_an_empty_concentration_has_its_reason_beside_it(targeted):
    targeted.add_standards([1, 2, 5])
    targeted.add("a", peak(200, 3e4), sheet={"amount": 0})
    targeted.measure(target())
    with pl.Project(targeted.project) as opened:
        row = next(row for row in concentration_rows(opened.result()) if row[0] == "a")
    assert (row[3], row[5]) == (None, "the sheet gives it an amount of 0")
