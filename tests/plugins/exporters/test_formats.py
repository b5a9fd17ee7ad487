"""Each export is read back, by another program's reader where there is one."""

import csv
import re
from codecs import BOM_UTF8
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pytest
from pyteomics import mgf, mztab
from support.listed_study import COMPOUNDS, COUNT, INDICES, ListedStudy, seconds_of

import peakloom
from peakloom_plugins.exporters.file_names import legal_stem
from peakloom_plugins.exporters.metaboanalyst import plain_names
from peakloom_plugins.exporters.sheets import write_sheet

FORMATS = ("results", "xlsx", "html", "mztab", "metaboanalyst", "gnps", "msp", "msl")
NAMES = ["=1+1", "<b>bold</b>", 'β-alanine, "2TMS" | $x^$', *(c.name for c in COMPOUNDS[3:])]
SAMPLES = ["a1", "a2", "a3", "b1", "b2", "b3"]
AREAS = np.round(np.random.default_rng(0).lognormal(12, 0.5, (COUNT, 6)))
AREAS[4, 0] = 0


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    listed = ListedStudy(tmp_path_factory.mktemp("exports"))
    groups = ["=A1"] * 3 + ["<script>$\\frac$"] * 3
    listed.run(
        listed.usual_peaks(SAMPLES, AREAS),
        samples=listed.table(
            "sheet.csv", [["sample", "group"], *zip(SAMPLES, groups, strict=True)]
        ),
        ladder=listed.ladder(),
        libraries=listed.library(
            [replace(c, name=n) for c, n in zip(COMPOUNDS, NAMES, strict=True)]
        ),
    )

    def export(format, **settings):
        path = listed.folder / f"export.{format}"
        peakloom.export(listed.project, format=format, out=path, settings=settings)
        return path

    return export


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_the_workbook_holds_numbers_as_numbers_and_names_as_text(export):
    workbook = openpyxl.load_workbook(export("xlsx", **{"statistics.normalise": "total"}))
    assert workbook.sheetnames[:2] == ["Areas", "Normalised"]
    headings, *rows = workbook["Areas"].values
    assert (list(headings[-6:]), [row[1] for row in rows]) == (SAMPLES, NAMES)
    np.testing.assert_array_equal([[x or 0 for x in row[-6:]] for row in rows], AREAS)
    assert not [
        cell for sheet in workbook for row in sheet for cell in row if cell.data_type == "f"
    ]


def test_the_workbook_gives_minutes_and_moves_columns_only_if_asked(export):
    headings, *rows = openpyxl.load_workbook(export("xlsx"))["Statistics"].values
    assert headings[-1] == "rt_minutes"
    assert [60 * row[-1] for row in rows] == pytest.approx(seconds_of(INDICES), abs=0.01)
    headings, row, *_ = openpyxl.load_workbook(export("xlsx", **{"xlsx.minutes": 1}))[
        "Areas"
    ].values
    assert (headings[2:5], row[2:4]) == (("rt_seconds", "rt_minutes", "ri"), (130, 2.1667))


def test_a_text_too_long_for_a_cell_is_never_cut_silently(listed, recorder):
    long = "😀" * 16_384  # Excel counts each twice
    listed.run(listed.usual_peaks(compounds=COMPOUNDS[:2]))
    peakloom.name_feature(listed.project, 1, long)
    path = listed.folder / "book.xlsx"
    peakloom.export(listed.project, format="xlsx", out=path, monitor=recorder)
    assert openpyxl.load_workbook(path)["Areas"]["B2"].value == long[:16_380] + " [cut]"
    assert "the sheet Areas" in recorder.warnings[0]
    with pytest.raises(peakloom.PeakloomError, match=r"has 32768\. Write it as \.csv"):
        write_sheet(path, [[long]])


@pytest.mark.parametrize("format", ["results", "matrix", "gcaligner", "metcofei"])
def test_the_byte_order_mark_is_all_that_its_setting_adds(export, format):
    def content(**settings):
        path = export(format, **settings)
        return {p.name: p.read_bytes() for p in (path.iterdir() if path.is_dir() else [path])}

    plain, marked = content(), content(**{f"{format}.byte_order_mark": True})
    assert not any(data.startswith(BOM_UTF8) for data in plain.values())
    assert marked == {
        name: BOM_UTF8 * (not name.endswith((".msp", ".IDEN"))) + data
        for name, data in plain.items()
    }
    assert content() == plain  # a marked export is still known for ours


def test_gnps_finds_the_group_of_every_sample(listed):
    names = ["1", "02", "=1+1", "x_filtered", "a/b", "a_b"]
    sheet = listed.table("sheet.csv", [["sample", "group"], *([n, "=A1"] for n in names)])
    listed.run(listed.usual_peaks(names, compounds=COMPOUNDS[:2]), samples=sheet)
    peakloom.export(listed.project, format="gnps", out=listed.folder / "gnps")
    headings = rows_of(listed.folder / "gnps/spectra_quant.csv")[0][3:]
    _, *rows = (
        x.split("\t") for x in (listed.folder / "gnps/metadata.txt").read_text().splitlines()
    )
    # This is what GNPS makes of a heading.
    files = [
        h.split("/")[-1].replace("Peak area", "").replace("filtered", "").strip() for h in headings
    ]
    assert [row[0] for row in rows] == files and len(set(files)) == len(names)
    assert all(file.endswith(".mzML") for file in files)
    assert not [cell for row in rows for cell in row if cell.startswith("=")]


def test_a_librarys_times_are_bare_minutes_for_ms_dial(export):
    times = re.findall("^RetentionTime: (.*)", export("library").read_text("utf-8"), re.MULTILINE)
    assert [60 * float(time) for time in times] == pytest.approx(seconds_of(INDICES), abs=0.01)


@pytest.mark.parametrize(
    ("name", "stem"), [("aux.1", "aux_.1"), ("COM1 .b", "COM1_ .b"), ("auxin.1", "auxin.1")]
)
def test_no_samples_file_is_named_as_a_device(name, stem):
    assert legal_stem(name) == stem


def test_mztab_is_read_by_pyteomics(export):
    path = export("mztab")
    with path.open(encoding="utf-8") as file:
        tables = mztab.MzTab(file, table_format="dict")
    molecules = tables.small_molecule_table["rows"]
    assert (tables.version, len(tables.study_variables)) == ("2.0.0-M", 2)
    names = [name.replace("|", "/").replace("=", "'=") for name in NAMES]
    assert [row["chemical_name"] for row in molecules] == names
    assert [row["abundance_assay[1]"] or 0 for row in molecules] == AREAS[:, 0].tolist()
    assert molecules[0]["abundance_study_variable[2]"] == pytest.approx(AREAS[0, 3:].mean())
    times = [
        row["retention_time_in_seconds"] for row in tables.small_molecule_feature_table["rows"]
    ]
    assert times == pytest.approx(seconds_of(INDICES))
    assert all(all(line.split("\t")) for line in path.read_text("utf-8").splitlines() if line)


def test_the_gnps_files_agree_with_each_other(export):
    folder = export("gnps")
    with mgf.read(str(folder / "spectra.mgf"), use_index=False) as reader:
        spectra = list(reader)
    headings, *rows = rows_of(folder / "spectra_quant.csv")
    assert headings[:4] == ["row ID", "row m/z", "row retention time", "a1.mzML Peak area"]
    assert [s["params"]["scans"] for s in spectra] == [row[0] for row in rows]
    assert [60 * float(row[2]) for row in rows] == pytest.approx(seconds_of(INDICES), abs=0.01)
    assert spectra[0]["m/z array"].tolist() == list(COMPOUNDS[0].ions)
    assert rows_of(folder / "markers.csv")[1][1:] == ["10", "100"]


def test_the_metaboanalyst_table_has_labels_and_plain_names(export):
    samples, labels, *rows = rows_of(export("metaboanalyst"))
    assert (samples[1:], labels[1], labels[-1]) == (SAMPLES, "A1", "script_frac")
    assert [row[0] for row in rows[:3]] == ["1_1", "b_bold_b", "beta_alanine_2TMS_x"]
    assert rows[4][1:3] == ["", f"{AREAS[4, 1]:.0f}"]
    assert plain_names(["é", "e", "e_2", "漢"]) == ["e", "e_2", "e_2_2", "unnamed"]


@pytest.mark.parametrize("format", ["msp", "msl", "library"])
def test_spectra_read_back_as_a_library(export, format):
    entries = peakloom.inspect(export(format)).reading.library.entries
    assert [entry.name for entry in entries] == NAMES
    assert [entry.ri for entry in entries] == pytest.approx(INDICES)
    assert entries[0].spectrum.mz.tolist() == list(COMPOUNDS[0].ions)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.addresses = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_the_report_stands_alone_and_shows_names_as_text(export):
    page = Page(export("html").read_text("utf-8"))
    assert {*NAMES, "<script>$\\frac$", "min_score"} <= set(page.texts)
    assert "script" not in page.tags
    assert len(page.addresses) >= 4
    assert all(address.startswith("data:image/png") for address in page.addresses)


def test_no_csv_cell_is_a_formula(export):
    cells = [
        cell for file in export("results").glob("*.csv") for row in rows_of(file) for cell in row
    ]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith("=")]


def test_runs_of_standards_make_a_library(listed):
    common = (COMPOUNDS[0], 130, 9e6)
    peaks = {
        "x": [common, (COMPOUNDS[1], 200, 1e6), (COMPOUNDS[2], 260, 1e3)],
        "y": [common, (COMPOUNDS[3], 300, 1e6), (COMPOUNDS[4], 330, 6e5)],
    }
    sheet = listed.table("sheet.csv", [["sample", "Compound"], ["x", "Alanine"], ["y", "Glucose"]])
    listed.run(listed.peaks(peaks), samples=sheet)

    def library(**settings):
        out = listed.folder / "own.msp"
        peakloom.export(listed.project, format="library", out=out, settings=settings)
        return [
            (e.name, round(e.rt_seconds, 2)) for e in peakloom.inspect(out).reading.library.entries
        ]

    assert library() == [("Alanine", 200), ("Glucose (peak 1)", 300), ("Glucose (peak 2)", 330)]
    assert library(**{"library.standard_share": 1}) == [("Alanine", 200), ("Glucose", 300)]


def test_a_failed_export_leaves_the_earlier_file_whole(export):
    earlier = export("library").read_bytes()
    with pytest.raises(peakloom.PeakloomError, match="there is no library"):
        export("library", **{"library.min_confidence": "given"})
    assert (export("msp").parent / "export.library").read_bytes() == earlier


@pytest.mark.parametrize("format", [name for name in FORMATS if name != "gnps"])
def test_one_sample_of_times_alone_exports(listed, format):
    listed.run(
        listed.table("times.csv", [["sample", "rt_seconds", "area"], ["a", 400, 5], ["a", 500, 7]])
    )
    peakloom.export(listed.project, format=format, out=listed.folder / "out")
    assert (listed.folder / "out").exists()
