"""The command line and the window take the same files of a folder as inputs."""

import pytest

import peakloom
from peakloom.workflow.intake.inputs import discover
from peakloom.workflow.intake.reader import Reader
from peakloom.workflow.intake.survey import survey

RUN = "Scan,Time,50,51\n1,301.5,2,9\n2,301.7,3,8\n"
PEAKS = "rt_seconds,area\n10,5\n"
NAMES = "Name,RT\nhexanal,3.5\noctanal,6.1\n"
SHEET = "sample,group\na,control\n"
LADDER = "Carbon,RT (min)\n10,4\n11,6\n12,8\n"
TIMED_MSP = "Name: x\nRetentionTime: 1.5 min\nNum Peaks: 2\n73 999\n147 20\n"
TARGETS = "name,RT (min),quant_mz\nhexanal,3.5,56\n"
SPECTRAL = "rt_seconds,area,spectrum\n10,5,73:999 147:20\n"
TARGET_RESULTS = {
    "quantities.csv": "\ufefftarget,sample,state,rt_seconds,area\nx,a,detected,10,5\n",
    "curves.csv": "target;batch;curve;weighting;r2\n",
    "isotopologues.csv": "target,sample,shift,mz,area\n",
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def inputs_of(found):
    return {one.file.path for one in (*found.runs.values(), *found.peak_lists.values())}


@pytest.mark.parametrize(
    ("inputs", "others"),
    [
        ({"a.csv": RUN}, {"names.csv": NAMES, "report.csv": PEAKS, "targets.csv": TARGETS}),
        ({"a.csv": PEAKS}, {"targets.csv": TARGETS}),
        ({"a.csv": RUN}, {"sheet.csv": SHEET, "ladder.csv": LADDER, "names.msp": TIMED_MSP}),
        ({"a.csv": RUN, "a.txt": PEAKS}, {"b.txt": PEAKS}),
        ({"a.csv": PEAKS}, {"names.msp": TIMED_MSP, "names.csv": NAMES}),
        ({"a.msp": TIMED_MSP, "b.msp": TIMED_MSP}, {"sheet.csv": SHEET}),
        ({"day1/a.csv": RUN, "day2/b.csv": RUN}, {"report.csv": PEAKS}),
        ({"peaks/a.csv": PEAKS}, {"names.msp": TIMED_MSP}),
    ],
)
def test_both_fronts_take_the_same_inputs(tmp_path, inputs, others):
    write(tmp_path, inputs | others)
    found = discover([tmp_path], Reader.installed(), None, [])
    assert inputs_of(found) == set(survey([tmp_path]).inputs) == {tmp_path / n for n in inputs}
    assert not found.skipped
    noticed = [notice.partition(": ")[0] for notice in found.passed_over]
    assert sorted(noticed) == sorted(str(tmp_path / name) for name in others)


def test_a_folder_of_lists_is_not_beside_the_runs_of_another(tmp_path):
    write(tmp_path, {"runs/a.csv": RUN, "lists/b.csv": PEAKS, "libraries/c.msp": TIMED_MSP})
    folders = [tmp_path / name for name in ("runs", "lists", "libraries")]
    expected = {tmp_path / "runs" / "a.csv", tmp_path / "lists" / "b.csv"}
    assert inputs_of(discover(folders, Reader.installed(), None, [])) == expected
    assert set(survey(folders).inputs) == expected


def test_naming_a_file_or_its_format_overrules_the_judge(tmp_path):
    write(tmp_path, {"runs/a.csv": RUN, "runs/b.csv": NAMES, "c/c.csv": PEAKS, "c/d.csv": NAMES})
    reader, runs = Reader.installed(), tmp_path / "runs"
    found = discover([runs, runs / "b.csv"], reader, None, [])
    assert (list(found.runs), list(found.peak_lists), found.passed_over) == (["a"], ["b"], [])
    format = peakloom.inspect(tmp_path / "c" / "c.csv").format
    assert list(discover([tmp_path / "c"], reader, format, []).peak_lists) == ["c", "d"]


def test_naming_every_file_does_not_make_a_sample_of_a_target_list(tmp_path):
    write(tmp_path, {"a.csv": RUN, "targets.csv": TARGETS})
    found = discover(sorted(tmp_path.iterdir()), Reader.installed(), None, [])
    assert not found.peak_lists and "--targets" in found.passed_over[0]


def test_a_damaged_file_is_skipped_and_not_passed_over(tmp_path):
    write(tmp_path, {"a.csv": PEAKS, "b.msp": "not a spectrum\n", "c.cdf": "", "d.raw/x": "?"})
    found = discover([tmp_path], Reader.installed(), None, [])
    assert [error.path.name for error in found.skipped] == ["b.msp", "c.cdf", "d.raw"]
    assert (list(found.peak_lists), found.passed_over) == (["a"], [])


def test_the_commands_own_files_are_unseen_in_subfolders_too(tmp_path):
    write(tmp_path, {"peaks/a.csv": PEAKS, "peaks/own.csv": PEAKS, "out/cells.csv": PEAKS})
    own = [tmp_path / "out", tmp_path / "peaks" / "own.csv"]
    found = discover([tmp_path], Reader.installed(), None, own)
    assert (list(found.peak_lists), found.skipped, found.passed_over) == (["a"], [], [])


def test_a_stray_table_beside_runs_is_no_sample(study, recorder):
    study.run()
    alone = study.table()
    stray = study.write("runs/report.toy", "peaks", lists={"": [(20, 73, 1)]})
    report = study.run(project=study.folder / "other.peakloom", monitor=recorder)
    assert (study.table(), report.skipped) == (alone, ())
    assert recorder.warnings == [
        f"Passed over {stray}: it is a peak list beside runs, and no run has its name. "
        "To make it a sample, give the file itself."
    ]


def test_our_own_results_are_no_inputs(tmp_path):
    lists = tmp_path / "lists"
    write(lists, {"a.csv": SPECTRAL, "b.csv": SPECTRAL})
    peakloom.run(lists, project=tmp_path / "one.peakloom", out=lists, jobs=1)
    write(lists, TARGET_RESULTS)
    for format, name in {"xlsx": "x.xlsx", "mztab": "x.mztab", "metaboanalyst": "x.csv"}.items():
        peakloom.export(tmp_path / "one.peakloom", out=lists / name, format=format)
    write(lists, {"x.html": "<!DOCTYPE html><h1>one</h1><p>Made by Peakloom 1.0.</p>"})
    for given in ([lists], sorted(lists.iterdir())):
        found = discover(given, Reader.installed(), None, [lists])
        assert (list(found.peak_lists), found.skipped) == (["a", "b"], [])
        assert len(found.passed_over) == 1 and "own results" in found.passed_over[0]
    assert survey([lists]).companions == ()
    alone = discover([lists / "cells.csv"], Reader.installed(), None, [])
    assert list(alone.peak_lists) == ["a", "b"]


def test_a_closed_format_is_passed_over_only_beside_its_export(tmp_path):
    write(tmp_path, {"a.csv": RUN})
    for name in ("a.qgd", "b.qgd"):
        (tmp_path / name).write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(range(256)))
    found = discover([tmp_path], Reader.installed(), None, [])
    assert [error.path.name for error in found.skipped] == ["b.qgd"]
    assert "a.qgd" in found.passed_over[0]
    with pytest.raises(peakloom.PeakloomError, match=r"As for b\.qgd.*Shimadzu"):
        survey([tmp_path / "b.qgd"])


def test_a_subfolder_is_passed_over_unless_it_holds_runs(tmp_path):
    write(tmp_path, {"a.csv": RUN, "reports/b.csv": PEAKS, "later/c.csv": RUN})
    found = discover([tmp_path], Reader.installed(), None, [])
    assert [error.path.name for error in found.skipped] == ["later"]
    assert "reports" in found.passed_over[0]
