"""SIGKILL at 50 seeded moments of the default method and of curation.

Half of them come as a commit begins, which is when the file itself is being changed.
"""

import os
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
GIVE_UP_SECONDS = 300


def victim(job, folder, project, statement=-1, delay=0):
    """Workers hold the pipe open while they live, so this also waits for the last of them."""
    command = [sys.executable, "-m", "support.victim", job, folder, project, statement, delay]
    done = subprocess.run(
        list(map(str, command)),
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])},
        stdout=subprocess.PIPE,
        text=True,
        timeout=GIVE_UP_SECONDS,
    )
    assert done.returncode == (0 if statement < 0 else -signal.SIGKILL)
    return done.stdout.splitlines()


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    make_example(folder, replicates=1, compounds=12)
    processed, edited = folder / "processed.peakloom", folder / "edited.peakloom"
    words = {"process": victim("process", folder, processed)[-1].split()}
    commands = edit_script.table_edits(processed)
    (folder / "commands.pickle").write_bytes(pickle.dumps(commands))
    words["edit"] = victim("edit", folder, shutil.copy(processed, edited))[-1].split()
    states = [snapshot(shutil.copy(processed, edited))]
    for step in edit_script.steps(folder, edited, commands):
        step()
        states.append(snapshot(edited))
    return SimpleNamespace(**locals())


@pytest.fixture
def kill(undisturbed, record_property):
    def kill(job, project, seed):
        chance, words = random.Random(f"{job} {seed}"), undisturbed.words[job]
        places = [n for n, word in enumerate(words) if seed % 2 or word == "COMMIT"]
        delay = LONGEST_DELAY_SECONDS * chance.random() ** 2
        printed = victim(job, undisturbed.folder, project, chance.choice(places), delay)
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
