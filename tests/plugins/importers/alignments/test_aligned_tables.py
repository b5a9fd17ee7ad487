import pytest
from support.text_files import ions, read_as

import peakloom
from peakloom import InputError, Kind

MATRIX = """row\ta:id\ta:rt_seconds\ta:mz\ta:area\tb:1:rt_minutes\tb:1:mz\tb:1:area
1\tF1\t60.5\t100.25\t10\t1.5\t100.26\t20
2\t\t\t\t\t2.5\t200.5\t30
3\tF9\t300\t300.5\t40\t0\t0\t0
"""
MZMINE = {
    "2": "row ID,row m/z,row retention time,a.mzML Peak status,a.mzML Peak m/z,a.mzML Peak RT,"
    "a.mzML Peak area,a.mzML Peak m/z min,b c.cdf filtered Peak status,"
    "b c.cdf filtered Peak m/z,b c.cdf filtered Peak RT,b c.cdf filtered Peak area,\n"
    "7,100.1,1.1,DETECTED,100.11,1.0,5.5E3,100.0,ESTIMATED,100.09,1.2,20,\n"
    "9,200.2,2.0,UNKNOWN,0,0,0,0,DETECTED,200.2,2.0,30,\n",
    "legacy": "row ID;row m/z;a.mzML Feature m/z;a.mzML Feature RT;a.mzML Peak area;"
    "b c.raw Feature m/z;b c.raw Feature RT;b c.raw Peak area\n"
    "7;100,1;100,11;1,0;5500;100,09;1,2;20\n9;200,2;0;0;0;200,2;2,0;30\n",
    "modular": "id,area,rt,mz,datafile:a.mzML:mz,datafile:a.mzML:rt,datafile:a.mzML:area,"
    "datafile:b c.d:feature_state,datafile:b c.d:mz,datafile:b c.d:rt,datafile:b c.d:area\n"
    "7,5500,1.1,100.1,100.11,1.0,5500,DETECTED,100.09,1.2,20\n"
    "9,30,2.0,200.2,,,,DETECTED,200.2,2.0,30\n",
}


def described(reading):
    return {
        peaks.sample: [(p.rt_seconds, p.mz, p.area, p.attributes.get("id")) for p in peaks]
        for peaks in reading.peaks
    }


def test_a_matrix_brings_its_peaks():
    reading = read_as("matrix", MATRIX, Kind.ALIGNMENT)
    assert reading.alignment.members.tolist() == [[0, 0], [-1, 1], [1, -1]]
    assert described(reading) == {
        "a": [(60.5, 100.25, 10, "F1"), (300, 300.5, 40, "F9")],
        "b:1": [(90, 100.26, 20, None), (150, 200.5, 30, None)],
    }


def test_a_header_may_be_longer_than_the_head_of_the_file():
    names = [f"{'long name ' * 9}{n}" for n in range(800)]
    text = ",".join(f"{name}:rt_seconds" for name in names) + "\n" + ",".join(["5"] * 800) + "\n"
    assert list(read_as("matrix", text).alignment.samples) == names


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRIX.replace("\t300\t", "\t\t"), "line 4, column 'a:rt_seconds'.*no retention time"),
        (MATRIX.replace("200.5", "x"), "line 3, column 'b:1:mz'"),
        (MATRIX.replace("a:area", "a:m/z"), "two columns give the mz of a"),
        (MATRIX.replace("a:rt_seconds", "a:rt"), "no column a:rt_seconds"),
        ("a:peak,b:peak\n0,1\n1,1\n", "line 3, column 'b:peak'.*on line 2 too"),
        ("a:peak,b:peak\n0,1.5\n", "not a position"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read_as("matrix", text, Kind.ALIGNMENT)


@pytest.mark.parametrize("dialect", MZMINE)
def test_mzmine(dialect):
    reading = read_as("mzmine", MZMINE[dialect], name="aligned.csv")
    assert reading.alignment.members.tolist() == [[0, 0], [-1, 1]]
    assert described(reading) == {
        "a": [(60, 100.11, 5500, "7")],
        "b c": [(72, 100.09, 20, "7"), (120, 200.2, 30, "9")],
    }


def test_mzmine_with_areas_alone_takes_the_rows_values():
    text = "row ID,row m/z,row retention time,a.mzML Peak area,b.mzML Peak area,\n1,99.5,2,0.0,8,\n"
    reading = read_as("mzmine", text)
    assert described(reading) == {"a": [], "b": [(120, 99.5, 8, "1")]}
    assert "no times of their own" in reading.assumed[0]


@pytest.mark.parametrize("name", ["matrix.tsv", "matrix.xlsx"])
@pytest.mark.parametrize("positions_only", [False, True])
def test_an_exported_matrix_gives_the_same_table(tmp_path, name, positions_only):
    peaks, matrix = tmp_path / "peaks.csv", tmp_path / name
    peaks.write_text(
        "sample,rt_seconds,area,spectrum\n=a,200,1,73:9 80:1\n=a,100,2,50:3\nb,100.5,3,50:4\n"
    )
    peakloom.run(peaks, project=tmp_path / "1", out=tmp_path / "first", aligner="gcaligner")
    settings = {"matrix.positions_only": positions_only}
    peakloom.export(tmp_path / "1", out=matrix, format="matrix", settings=settings)
    project = tmp_path / ("1" if positions_only else "2")
    peakloom.run(project=project, out=tmp_path / "again", alignment=matrix)
    first, again = ((tmp_path / out / "features.csv").read_text() for out in ("first", "again"))
    assert first == again
    with peakloom.Project(project) as opened:
        assert ions(opened.result().study.peak_lists[1][0].spectrum) == {50: 4}


def test_mzmines_names_come_from_its_best_annotation():
    text = (
        "id,rt,compound_db_identity:compound_name,spectral_db_matches:compound_name,"
        "datafile:a.cdf:area\n1,5,by mass,by spectrum,10\n2,6,by mass,,10\n3,7,,,10\n"
    )
    assert [p.name for p in read_as("mzmine", text).peaks[0]] == ["by spectrum", "by mass", None]


def test_all_samples_share_one_decimal_mark():
    text = "id;rt;datafile:a:area;datafile:b:area\n1;5,25;1.000,5;2.000\n"
    with pytest.raises(InputError, match=r"could mean 2000 or 2\.000"):
        read_as("mzmine", text)
