import csv
import json
import subprocess
import sys

import numpy as np
import pytest

from peakloom import (
    NO_PEAK,
    Alignment,
    Cells,
    Context,
    Feature,
    FeatureTable,
    NoSettings,
    PeakList,
    Result,
    Sample,
    Spectrum,
    State,
    Study,
)
from peakloom_plugins.exporters.results import ResultsExporter

NAMED = Feature(
    number=7,
    rt_seconds=61.25,
    ri=1100.5,
    quant_mz=73.0,
    name="1,2-diol",
    inchikey="KEY",
    score=0.9,
    spectrum=Spectrum([73, 147.0655], [999, 0.5]),
)
BARE = Feature(number=9, rt_seconds=70)


def export(folder, samples, features, states=State.DETECTED):
    state = np.broadcast_to(states, (len(features), len(samples)))
    peak = np.where(state == State.DETECTED, np.arange(len(features))[:, None], NO_PEAK)
    times = np.where(state > State.ABSENT, 60.5, np.nan)
    areas = np.full(state.shape, 1234567.5)
    bounds = {"start_seconds": times, "end_seconds": times}
    cells = Cells(state=state, peak=peak, rt_seconds=times, area=areas, height=areas, **bounds)
    result = Result(
        study=Study(
            samples=[Sample(name=name) for name in samples],
            peak_lists=[PeakList(())] * len(samples),
        ),
        alignment=Alignment(samples=samples, members=peak),
        table=FeatureTable(samples=samples, features=features, cells=cells),
    )
    ResultsExporter().write(result, folder, NoSettings(), Context())


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_folder_has_the_documented_files(tmp_path):
    out = tmp_path / "out"
    states = [[State.DETECTED, State.ABSENT, State.MANUAL], [State.BACKFILLED, State.MISSING, 2]]
    export(out, ["a", "b", "c"], [NAMED, BARE], states)
    assert (out / "features.csv").read_text().splitlines() == [
        "feature,rt_seconds,ri,quant_mz,name,inchikey,score,a,b,c",
        '7,61.25,1100.5,73,"1,2-diol",KEY,0.9,1234567.5,,1234567.5',
        "9,70,,,,,,1234567.5,,1234567.5",
    ]
    assert (out / "cells.csv").read_text().splitlines() == [
        "feature,sample,state,peak,rt_seconds,area",
        "7,a,detected,0,60.500,1234567.5",
        "7,b,absent,,,",
        "7,c,manual,,60.500,1234567.5",
        "9,a,backfilled,,60.500,1234567.5",
        "9,b,missing,,,",
        "9,c,detected,1,60.500,1234567.5",
    ]
    assert (out / "spectra.msp").read_text() == (
        "Name: 1,2-diol\nDB#: 7\nRI: 1100.50\nInChIKey: KEY\nNum Peaks: 2\n73 999\n147.0655 0.5\n\n"
        "Name: 9\nDB#: 9\nNum Peaks: 0\n\n"
    )


def test_an_empty_table_keeps_its_headers(tmp_path):
    export(tmp_path, ["a"], [])
    assert (tmp_path / "features.csv").read_text().endswith("score,a\n")
    assert (tmp_path / "spectra.msp").read_text() == ""


def test_a_name_stays_text(tmp_path):
    export(tmp_path, ["a"], [Feature(number=1, rt_seconds=1, name='=1+1\nName: "x"')])
    assert rows(tmp_path / "features.csv")[0]["name"] == '\'=1+1\nName: "x"'
    assert (tmp_path / "spectra.msp").read_text().startswith('Name: =1+1 Name: "x"\nDB#: 1\n')


@pytest.mark.parametrize(
    ("name", "written"),
    [(name, name) for name in ["-80C_1", "+Fe 2", "é, 1", 'a "b"', "a\nb", "007"]]
    + [(name, "'" + name) for name in ["=1+1", "@SUM(A1)", "-2+cmd|x!A0", " =A1"]],
)
def test_only_a_sample_name_that_could_run_is_changed(tmp_path, name, written):
    export(tmp_path, [name], [BARE])
    assert rows(tmp_path / "features.csv")[0][written] == "1234567.5"
    assert rows(tmp_path / "cells.csv")[0]["sample"] == written


def test_a_sample_cannot_hide_a_column(tmp_path):
    export(tmp_path, ["ri"], [NAMED])
    [row] = rows(tmp_path / "features.csv")
    assert (row["ri"], row["ri (sample)"]) == ("1100.5", "1234567.5")


def test_the_scoring_tool_reads_the_folder(tmp_path, shared):
    export(tmp_path, list("abcdef"), [NAMED, BARE])
    sheet = tmp_path / "samples.csv"
    sheet.write_text("sample,group\na,x\nb,x\nc,x\nd,y\ne,y\nf,y\n")
    command = [sys.executable, "-B", shared / "tools/score.py", "replicates", sheet, tmp_path]
    scores = subprocess.run(command, capture_output=True, check=True).stdout
    assert json.loads(scores)["features"] == 2
