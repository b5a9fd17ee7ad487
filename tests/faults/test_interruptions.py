"""Ctrl-C, dead processes, and other programs that come while a run is under way."""

import os
import signal
import sys
import time

import pytest

import peakloom as pl

GIVE_UP_SECONDS = 120


def heed_ctrl_c():
    """A test run that was started in the background hands down its deafness to Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def stuck(study, start):
    """A run that has stored s1, and whose worker will never finish s2."""
    hanging = study.folder / "hanging"
    study.add_run("s2", attributes={"hang_once": str(hanging)})
    process = start(
        *("run", study.runs, "--project", study.project, "--out", study.out, "--jobs", 2),
        start_new_session=True,
        preexec_fn=None if sys.platform == "win32" else heed_ctrl_c,
    )
    assert "Finding peaks: 33%\n" in iter(process.stderr.readline, "")
    while not hanging.exists() and process.poll() is None:
        time.sleep(0.02)
    return process


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_ctrl_c_gives_one_message_and_the_run_resumes(stuck, study):
    os.killpg(stuck.pid, signal.SIGINT)
    _, rest = stuck.communicate(timeout=GIVE_UP_SECONDS)
    assert stuck.returncode == 130
    assert rest.startswith("Stopped.") and rest.count("\n") == 1
    assert study.run().processed == ("s2", "s10")


def test_no_worker_outlives_a_killed_parent(stuck, study):
    stuck.kill()
    stuck.communicate(timeout=GIVE_UP_SECONDS)  # the workers hold the pipe open while they live
    assert study.run().processed == ("s2", "s10")


def test_the_work_of_a_killed_worker_is_done_again(stuck, study):
    os.kill(int((study.folder / "hanging").read_text()), getattr(signal, "SIGKILL", signal.SIGTERM))
    _, rest = stuck.communicate(timeout=GIVE_UP_SECONDS)
    assert stuck.returncode == 0 and "3 features in 3 samples" in rest
    table = study.table()
    study.run(project=study.folder / "undisturbed.peakloom")
    assert study.table() == table


def test_a_viewer_reads_during_a_run_and_a_second_writer_is_told(stuck, study, start):
    with pl.Project(study.project) as project:
        assert [sample.name for sample in project.samples()] == ["s1"]
        assert project.overview("s1").total.max() == 2000
    second = start("run", study.runs, "--project", study.project)
    said = second.communicate(timeout=GIVE_UP_SECONDS)[1]
    assert second.returncode == 1 and stuck.poll() is None
    assert said.startswith(f"Error: {study.project}: another program is writing to the project.")
    stuck.kill()
    stuck.communicate(timeout=GIVE_UP_SECONDS)
    assert study.run().processed == ("s2", "s10")
    assert [path.name for path in study.folder.glob("*study*")] == ["study.peakloom"]


def test_a_viewer_sees_only_whole_results_while_they_are_written(study, start):
    study.run()
    for number in range(40):
        study.add_run(f"more{number}", [(20, 73, 900 + number)])
    writer, seen = start("run", study.runs, "--project", study.project, "--jobs", 1), set()
    while 43 not in seen:
        finished = writer.poll() is not None
        with pl.Project(study.project) as project:
            result = project.result()
            assert len(result.study.peak_lists[-1]) and result.table.profiles[0][0]
        seen.add(len(result.table.samples))
        assert 43 in seen or not finished
    assert writer.wait(GIVE_UP_SECONDS) == 0 and seen <= {3, 43}
