"""A limit on the size of files stands in for a full disk: a write past it fails likewise."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from functools import partial

import pytest
from support.snapshot import snapshot

resource = pytest.importorskip("resource")


def limited_to(size):
    return partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size))


def fails_plainly(start, limit, *words):
    process = start(*words, preexec_fn=limited_to(limit))
    said = process.communicate()[1]
    assert process.returncode == 1 and "Traceback" not in said
    return said.splitlines()[-1]


def is_sound(project):
    with closing(sqlite3.connect(project)) as database:
        return database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


@pytest.mark.parametrize("share", [0, 0.2, 0.5, 0.7, 0.9, 0.99])
def test_processing_stops_and_resumes_when_there_is_room(study, start, share):
    for number in range(30):
        study.add_run(f"more{number}", [(20 + number / 10, 73, 900), (50, 91, 900 + number)])
    whole = study.folder / "whole.peakloom"
    study.run(project=whole)
    words = "run", study.runs, "--project", study.project, "--jobs", 1
    message = fails_plainly(start, int(share * whole.stat().st_size), *words)
    assert message.startswith(f"Error: {study.project}: the disk is full")
    assert not study.project.exists() or is_sound(study.project)
    assert len(study.run().processed) < 33 or share < 0.9
    assert snapshot(study.project)["result"]["table"] == snapshot(whole)["result"]["table"]
    assert not list(study.folder.glob(".*"))


@pytest.mark.parametrize("limit", [0, 6000, 20_000])
def test_an_edit_that_does_not_fit_changes_nothing(study, start, limit):
    study.run()
    before = snapshot(study.project)
    assert "the disk is full" in fails_plainly(start, limit, "name", study.project, 1, "x" * 9000)
    assert snapshot(study.project) == before and is_sound(study.project)


def test_an_export_that_does_not_fit_leaves_the_earlier_one(study, start):
    study.run()
    before = study.table()
    message = fails_plainly(start, 10, "export", study.project, "--out", study.out)
    assert message == f"Error: {study.out}: cannot be written: File too large"
    assert study.table() == before and len(list(study.out.iterdir())) == 1


@pytest.mark.parametrize("format", ["results", "xlsx", "html"])
def test_our_own_exporters_fail_with_one_message(listed, format):
    listed.run(listed.usual_peaks())
    out = listed.folder / "export"
    command = [sys.executable, "-B", "-m", "peakloom", "export", listed.project, "--out", out]
    options = {"stderr": subprocess.PIPE, "text": True, "preexec_fn": limited_to(500)}
    said = subprocess.run([*command, "--format", format], **options).stderr
    assert said.endswith(f"Error: {out}: cannot be written: File too large\n")
    assert "Traceback" not in said and not out.exists()
