"""SIGKILL at 50 seeded moments of the default method and of curation.

Half of them come as a commit begins, which is when the file itself is being changed.
"""

import json
import pickle
import random
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from support import edit_script
from support.snapshot import snapshot

from peakloom_example.study import make_example

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")

MOMENTS = 25
LONGEST_DELAY_SECONDS = 0.002
WITH_WORKERS = 5  # one victim in so many, since only the parent writes and workers start slowly


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    make_example(folder := tmp_path_factory.mktemp("undisturbed"), replicates=1, compounds=12)
    return folder


@pytest.fixture(scope="module")
def victim(folder, environment_with_support):
    def victim(job, project, statement=-1, delay=0, jobs=1):
        print(
            json.dumps([job, str(project), statement, delay, jobs]), file=server.stdin, flush=True
        )
        status, printed = json.loads(server.stdout.readline())
        assert status == (0 if statement < 0 else -signal.SIGKILL)
        return printed

    command = [sys.executable, "-m", "support.victim", folder]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment_with_support(), **pipes) as server:
        yield victim


@pytest.fixture(scope="module")
def undisturbed(folder, victim):
    processed, edited = folder / "processed.peakloom", folder / "edited.peakloom"
    words = {"process": victim("process", processed)[-1].split()}
    commands = edit_script.table_edits(processed)
    (folder / "commands.pickle").write_bytes(pickle.dumps(commands))
    words["edit"] = victim("edit", shutil.copy(processed, edited))[-1].split()
    states = [snapshot(shutil.copy(processed, edited))]
    for step in edit_script.steps(folder, edited, commands):
        step()
        states.append(snapshot(edited))
    return SimpleNamespace(**locals())


@pytest.fixture
def kill(undisturbed, victim, record_property):
    def kill(job, project, seed):
        chance, words = random.Random(f"{job} {seed}"), undisturbed.words[job]
        places = [n for n, word in enumerate(words) if seed % 2 or word == "COMMIT"]
        delay = LONGEST_DELAY_SECONDS * chance.random() ** 2
        jobs = 1 if seed % WITH_WORKERS else 2
        printed = victim(job, project, chance.choice(places), delay, jobs)
        record_property("left_a_journal", Path(f"{project}-journal").exists())
        if project.exists():  # in a copy, so that Peakloom itself meets the journal
            copy = Path(shutil.copytree(project.parent, project.parent / "copy"), project.name)
            with closing(sqlite3.connect(copy)) as database:
                assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
                assert database.execute("PRAGMA foreign_key_check").fetchall() == []
            shutil.rmtree(copy.parent)
        return printed

    return kill


@pytest.mark.parametrize("seed", range(MOMENTS))
def test_killed_processing_resumes_to_the_same_table(undisturbed, kill, tmp_path, seed):
    project = tmp_path / "study.peakloom"
    kill("process", project, seed)
    edit_script.process(undisturbed.folder, project)
    assert snapshot(project) == undisturbed.states[0]
    assert list(tmp_path.iterdir()) == [project]


@pytest.mark.parametrize("seed", range(MOMENTS))
def test_killed_editing_keeps_every_finished_edit(undisturbed, kill, tmp_path, seed):
    project = Path(shutil.copy(undisturbed.processed, tmp_path))
    finished = kill("edit", project, seed).count("done")
    # The edit at hand is there as a whole, or not at all.
    finished = undisturbed.states.index(snapshot(project), finished, finished + 2)
    for step in edit_script.steps(undisturbed.folder, project, undisturbed.commands)[finished:]:
        step()
    assert snapshot(project) == undisturbed.states[-1]
