import csv
import shutil

import pytest
from support.simulated import compounds, simulated_run
from support.text_files import read_file

import peakloom
from peakloom import Kind, UsageError
from peakloom_example.runs import Elution, write_andi
from peakloom_plugins.importers.metcofei.config import SETTING_OF_KEY
from peakloom_plugins.processors.metcofei.settings import Settings

A, B = compounds(2)
METHOD = {"processor": "metcofei", "aligner": "metcofei", "quantifier": "none"}
NAME = "=Acid, 2TMS"


def result_of(project):
    with peakloom.Project(project) as opened:
        result = opened.result()
        return list(result.study.peak_lists), result.alignment.members.tolist()


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A job of two runs, processed and exported."""
    folder = tmp_path_factory.mktemp("metcofei")
    (folder / "runs").mkdir()
    for seed, name in enumerate("ab"):
        run = simulated_run(
            [Elution(A, 150 + 2 * seed, 2e6), Elution(B, 200 + 2 * seed, 2e6)], seed
        )
        write_andi(folder / "runs" / f"{name}.cdf", run)
    pairs = " ".join(f"({mz} {1000 * value:.0f})" for mz, value in A.ions.items())
    (folder / "known.msl").write_text(f"NAME:{NAME}\nNUM PEAKS: {len(A.ions)}\n{pairs}\n")
    job = folder / "Job_Run_Config.csv"
    job.write_text("Data File Path,runs\nProcess File Name,Aligned\na.cdf,1\nb.cdf,1\nc.cdf,0\n")
    settings = {"metcofei.library": folder / "known.msl", "metcofei.min_peak_intensity": 900}
    peakloom.run(job, project=folder / "p.peakloom", settings=settings, **METHOD)
    peakloom.export(folder / "p.peakloom", format="metcofei", out=folder / "Result")
    return folder


def test_the_lists_hold_each_ions_own_peak(folder):
    (peaks, _), _ = result_of(folder / "p.peakloom")
    plain, grouped, identified = (
        table(folder / "Result" / f"a_{kind}chromatograph_peaklist.csv")
        for kind in ("", "grouped_", "identified_grouped_")
    )
    assert [list(rows[0])[-1] for rows in (plain, grouped)] == ["Zig_Zag_Index", "Group_Area"]
    first = [row for row in identified if row["Group_ID"] == "1"]
    assert sorted(float(row["Apex_MZ"]) for row in first) == pytest.approx(peaks[0].spectrum.mz)
    assert {row["Name"] for row in first} == {"'" + NAME}
    for row in plain:
        assert float(row["Apex_RT"]) == 100 + 0.25 * (int(row["Apex_Scan"]) - 1)
        assert float(row["Apex_Intensity"]) >= 900
        assert float(row["TPASR"]) <= 0.7


def test_the_aligned_list_has_original_and_corrected_times(folder):
    rows = table(folder / "Result" / "aligned_identified_grouped_chromatograph_peaklist.csv")
    assert [r["Align_ID"] + r["Sample"] + r["Group_ID"] for r in rows] == [
        "1a1",
        "1b1",
        "2a2",
        "2b2",
    ]
    assert [round(float(row["RT_Original"])) for row in rows] == [150, 152, 200, 202]
    assert [round(float(row["RT_Corrected"])) for row in rows] == [151, 151, 201, 201]


def test_iden_files_come_back_as_the_same_study_and_write_the_same_text(folder, tmp_path):
    files = sorted((folder / "Result").glob("*.IDEN"))
    peakloom.run(files, project=tmp_path / "q.peakloom", aligner="metcofei")
    (before, _), rows = result_of(folder / "p.peakloom")
    (after, _), rows_again = result_of(tmp_path / "q.peakloom")
    assert rows_again == rows
    assert [peak.name for peak in after] == [NAME, None]
    assert after.rt_seconds == pytest.approx(before.rt_seconds, abs=1e-3)
    assert after.values("area") == pytest.approx(before.values("area"))
    assert after[0].spectrum.intensity == pytest.approx(before[0].spectrum.intensity)
    out = tmp_path / "a.IDEN"
    peakloom.export(tmp_path / "q.peakloom", format="iden", out=out, settings={"iden.sample": "a"})
    assert out.read_text() == files[0].read_text()
    assert len(read_file(out, Kind.LIBRARY)[1].library.entries) == 2


def test_a_groups_spectrum_has_a_base_peak_of_1000(folder, tmp_path):
    settings = {"metcofei-spectrum.sample": "b", "metcofei-spectrum.group": 2}
    out = tmp_path / "spectrum.txt"
    peakloom.export(folder / "p.peakloom", format="metcofei-spectrum", out=out, settings=settings)
    header, *rows = (line.split("\t") for line in out.read_text().splitlines())
    spectrum = result_of(folder / "p.peakloom")[0][1][1].spectrum
    assert header == ["M/Z", "Intensity"]
    assert [float(mz) for mz, _ in rows] == pytest.approx(spectrum.mz)
    expected = 1000 * spectrum.intensity / spectrum.intensity.max()
    assert [float(value) for _, value in rows] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({}, "several"),
        ({"sample": "z"}, "no sample 'z'"),
        ({"sample": "a", "group": 3}, "2 groups"),
    ],
)
def test_a_wrong_choice_is_explained(folder, tmp_path, choice, message):
    settings = {f"metcofei-spectrum.{name}": value for name, value in choice.items()}
    with pytest.raises(UsageError, match=message):
        peakloom.export(
            folder / "p.peakloom", format="metcofei-spectrum", out=tmp_path / "s", settings=settings
        )


def test_another_processors_samples_never_overwrite_each_others_files(folder, tmp_path):
    names = ("a", "a_grouped", "aligned")
    runs = [shutil.copy(folder / "runs" / "a.cdf", tmp_path / f"{name}.cdf") for name in names]
    peakloom.run(runs, project=tmp_path / "q.peakloom", quantifier="none")
    peakloom.export(tmp_path / "q.peakloom", format="metcofei", out=tmp_path / "out")
    assert len(list((tmp_path / "out").iterdir())) == 4 * len(names) + 1
    rows = table(tmp_path / "out" / "a_grouped_chromatograph_peaklist.csv")
    assert {(row["Group_ID"], row["SNR"]) for row in rows} == {("1", ""), ("2", "")}


def test_a_configuration_file_reaches_both_methods_on_any_number_of_cores(folder, tmp_path):
    values = vars(Settings()) | {"centroided": 1, "cutoff_mode": 0, "end_scan": 300, "phases": 0}
    config = tmp_path / "config_para.csv"
    config.write_text("".join(f"{k},{values.get(n, 1)}\n" for k, n in SETTING_OF_KEY.items()))
    outcomes = []
    for jobs in (1, 2):
        project = tmp_path / f"{jobs}.peakloom"
        peakloom.run(folder / "runs", project=project, settings_file=config, jobs=jobs, **METHOD)
        lists, rows = result_of(project)
        assert rows == [[0, -1], [-1, 0]]
        outcomes.append([(peak.rt_seconds, peak.area) for peaks in lists for peak in peaks])
    assert outcomes[0] == outcomes[1]
