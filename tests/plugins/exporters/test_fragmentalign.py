"""FragmentAlign's files, written and read through the public commands."""

import shutil

import pytest

import peakloom as pl
from peakloom import InputError, Peak, Spectrum, Step
from peakloom_plugins.exporters.fragmentalign.names import file_names
from peakloom_plugins.exporters.fragmentalign.records import write_peaks


def record(name, seconds, first_mz, scale, extra=""):
    ions = " ".join(f"{first_mz + n} {scale * (5 - n)};" for n in range(5))
    return f"NAME: {name}\nSynon: RT:{seconds}sec\n{extra}Num Peaks: 5\n{ions}\n\n"


PEAKS = {
    "a": record("=x", 10, 50, 1, "Synon: RI:900\n") + record("lone", 30, 70, 2),
    "b": record("parent", 10, 50, 1, "Synon: Ignored\n") + record("=x", 11, 50, 3),
}
MATRIX = "a.txt\tb.txt\n0\t1\n1\t-1\n"


@pytest.fixture
def home(tmp_path):
    for folder in ("sampleData", "refData", "results"):
        (tmp_path / "home" / folder).mkdir(parents=True)
    for name, text in PEAKS.items():
        (tmp_path / "home" / "sampleData" / f"{name}.txt").write_text(text)
    return tmp_path / "home"


def run(project, *inputs, **options):
    project = project.with_suffix(".peakloom")
    pl.run(inputs, project=project, quantifier="none", **options)
    with pl.Project(project) as opened:
        result = opened.result()
        lists = list(result.study.peak_lists)
        return result.study.names, result.table.cells.peak.tolist(), lists


def exported(home, format):
    run(home, home, aligner="fragmentalign")
    pl.export(home.with_suffix(".peakloom"), out=home.parent / "out", format=format)
    return home.parent / "out"


def save(home, name="first", text="\ta.txt\tb.txt\n10.5\t0\t1\n30\t1\t-1\n"):
    (home / "results" / name).mkdir()
    (home / "results" / name / "4_alignedPeaks.txt").write_text(text)
    return home / "results" / name


def test_a_home_gives_its_peaks_with_their_marks(home):
    names, rows, lists = run(home, home, aligner="fragmentalign")
    assert (names, rows) == (("a", "b"), [[0, 1], [1, -1]])
    assert [peak.ignored for peak in lists[1]] == [True, False]


def test_the_tables_of_the_result_folder(home):
    out, head = exported(home, "fragmentalign"), "RT\tRI\tComment\tFA_a.txt\tFA_b.txt\n"
    for name, first, second in [
        ("1_peakId.txt", "0\t1", "1\t-1"),
        ("2_peakIntensity.txt", "15\t45", "30\t"),
        ("3_peakName.txt", "'=x\t'=x", "lone\t"),
    ]:
        assert (out / name).read_text() == f"{head}10.5\t900\t'=x\t{first}\n30\t\tlone\t{second}\n"
    assert (out / "4_alignedPeaks.txt").read_text().endswith(".txt\n10.5\t0\t1\n30\t1\t-1\n")
    assert (out / "AlignmentData.txt").read_text() == "FA_a.txt\tFA_b.txt\n0\t1\n1\t-1\n"
    assert "aligner.fragmentalign.range\t2.0\n" in (out / "0_setting.txt").read_text()
    ((average,),) = pl.inspect(out / "FA_AveragePeaks.txt").reading.peaks
    assert (average.rt_seconds, average.ri) == (10.5, 900)
    assert average.spectrum.intensity.tolist() == [10, 8, 6, 4, 2]
    (everything,) = pl.inspect(out / "FA_AllPeaks.txt").reading.peaks
    assert [peak.name for peak in everything] == ["=x", "lone"]


@pytest.mark.parametrize("lost", ["AlignmentData.txt", "4_alignedPeaks.txt"])
def test_the_result_folder_reads_back(home, lost):
    (home / "sampleData" / "a.txt").rename(home / "sampleData" / "=a.txt")
    (home / "sampleData" / "FA_empty.txt").touch()
    out = exported(home, "fragmentalign")
    (out / lost).unlink()
    names, rows, lists = run(out, alignment=out)
    assert (names, rows) == (("=a", "b", "FA_empty"), [[0, 1, -1], [1, -1, -1]])
    assert [(p.name, p.area, p.ignored) for p in lists[1]] == [
        ("parent", 15, True),
        ("=x", 45, False),
    ]


def test_the_peak_files_read_back(home):
    out = exported(home, "fragmentalign-peaks")
    assert run(out, out, aligner="fragmentalign")[:2] == (("FA_a", "FA_b"), [[0, 1], [1, -1]])


def test_exported_standards_can_be_given_back(home):
    out = exported(home, "fragmentalign-standards")
    assert out.read_text().splitlines()[1:] == ["10.5\t900\t'=x\t0\t1"]
    narrow = {"fragmentalign.range": 0.1, "fragmentalign.standards_range": 0.1}
    assert len(run(home, aligner="fragmentalign", settings=narrow)[1]) == 3
    narrow["fragmentalign.standards"] = out
    assert len(run(home, aligner="fragmentalign", settings=narrow)[1]) == 2


def test_ions_add_up_to_the_whole_area(tmp_path):
    spectrum = Spectrum([50, 51], [750, 250])
    peaks = [
        Peak(rt_seconds=1, spectrum=spectrum, area=8, name="two\nNAME: lines"),
        Peak(rt_seconds=2, spectrum=spectrum, area=8, quant_mz=51, comment="a\nnote"),
        Peak(rt_seconds=3, area=8),
    ]
    write_peaks(tmp_path / "FA.txt", peaks)
    (read,) = pl.inspect(tmp_path / "FA.txt").reading.peaks
    assert [(peak.name, peak.area, peak.comment) for peak in read] == [
        ("two NAME: lines", 8, None),
        ("Peak1", 32, "a note"),
        ("Peak2", 8, None),
    ]


def test_file_names():
    settings = {"smoothing_points": 9, "threshold_ratio": 1e-4}
    step = Step(kind="processor", plugin="fragmentalign", version="1", settings=settings)
    assert file_names(["Leaf_A(P)_1"], [step]) == ["FA_Leaf_A(P)_1(9-1.0E-4).txt"]
    assert file_names(["../a", "FA_b", "B"]) == ["FA_.._a.txt", "FA_b.txt", "FA_B_.txt"]


@pytest.mark.parametrize("inputs", [[], ["."], ["sampleData"]])
def test_a_saved_alignment_finds_the_peaks_of_its_home(home, inputs):
    folder = save(home)
    for alignment in (folder, home, folder / "4_alignedPeaks.txt"):
        found = run(home, *(home / name for name in inputs), alignment=alignment)
        assert found[:2] == (("a", "b"), [[0, 1], [1, -1]])


def test_a_changed_peak_file_is_read_again(home):
    folder = save(home)
    run(home, alignment=folder)
    (home / "sampleData" / "a.txt").write_text(PEAKS["a"].replace("RT:30", "RT:31"))
    assert run(home, alignment=folder, replace=True)[2][0].rt_seconds.tolist() == [10, 31]


def test_the_folder_of_peak_files_can_be_chosen_or_recorded(home):
    shutil.copytree(home / "sampleData", home / "sampleDataRI")
    (home / "sampleDataRI" / "a.txt").write_text(PEAKS["a"].replace("RI:900", "RI:950"))
    chosen = {"fragmentalign.peak_folder": "sampleDataRI"}
    assert pl.inspect(home).reading.peaks[0][0].ri == 900
    assert "not sampleDataRI" in pl.inspect(home).reading.dropped[0]
    assert pl.inspect(home, settings=chosen).reading.peaks[0][0].ri == 950
    folder = save(home)
    (folder / "0_setting.txt").write_text("file0=C:\\old home\\sampleDataRI\\a.txt\n")
    assert pl.inspect(folder).reading.peaks[0][0].ri == 950


def test_a_moved_folder_takes_its_peaks_from_the_inputs(home):
    folder = save(home).rename(home.parent / "moved")
    assert "must be among the inputs" in pl.inspect(folder).reading.assumed[0]
    assert run(home, home, alignment=folder)[1] == [[0, 1], [1, -1]]


def test_a_home_needs_exactly_one_saved_alignment(home):
    with pytest.raises(InputError, match="no folder under results"):
        run(home, alignment=home)
    save(home)
    save(home, "second", "\ta.txt\tb.txt\n10\t0\t2\n")
    with pytest.raises(InputError, match="results/first, results/second"):
        run(home, alignment=home)
    with pytest.raises(InputError, match=r"line 2, column 'b\.txt': there is no peak 2 among 2"):
        run(home, alignment=home / "results" / "second")


def test_a_damaged_peak_file_is_named(home):
    (home / "sampleData" / "b.txt").write_text(PEAKS["b"].replace("Peaks: 5", "Peaks: 6", 1))
    with pytest.raises(InputError, match=r"b\.txt, line \d") as raised:
        pl.inspect(home)
    assert "skip_damaged" not in str(raised.value)


@pytest.mark.parametrize(
    "text", [MATRIX, "b;a\r\n1;0\r\n;1\r\n", MATRIX.replace("a.txt", "C:\\data\\a.txt")]
)
def test_the_index_matrix(home, text):
    (home.parent / "matrix.txt").write_text(text)
    assert run(home, home, alignment=home.parent / "matrix.txt")[1] == [[0, 1], [1, -1]]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2\t-2", "line 4, column 'b.txt': '-2' is neither"),
        ("2.5\t0", "line 4, column 'a.txt': '2.5' is neither"),
        ("0\t0", "line 4, column 'a.txt': peak 0 is on line 2 too"),
        ("2", "line 4: the row is short"),
    ],
)
def test_a_wrong_matrix_is_explained(tmp_path, row, message):
    (tmp_path / "matrix.txt").write_text(f"{MATRIX}{row}\n")
    with pytest.raises(InputError, match=message):
        pl.inspect(tmp_path / "matrix.txt")
