"""The command line as a process of its own."""

import os
import signal
import subprocess
import sys
import time

import pytest

GIVE_UP_SECONDS = 120


def heed_ctrl_c():
    """A test run that was started in the background hands down its deafness to Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def stuck(study, run_command):
    """A run that has stored s1, and whose worker will never finish s2."""
    hanging = study.folder / "hanging"
    study.add_run("s2", attributes={"hang_once": str(hanging)})
    with subprocess.Popen(
        run_command,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=None if sys.platform == "win32" else heed_ctrl_c,
    ) as process:
        try:
            assert "Finding peaks: 33%\n" in iter(process.stderr.readline, "")
            while not hanging.exists() and process.poll() is None:
                time.sleep(0.02)
            yield process
        finally:
            process.kill()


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


def test_processing_imports_no_qt_in_any_process(run_command):
    command = [run_command[0], "-X", "importtime", *run_command[1:]]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert imports.count("| peakloom\n") + imports.count("  peakloom\n") > 1
    assert "PyQt5" not in imports and "matplotlib" not in imports
