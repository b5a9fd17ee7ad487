import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def environment_with_support():
    paths = [str(Path(__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
    return lambda: os.environ | {"PYTHONPATH": os.pathsep.join(paths)}


@pytest.fixture
def start(study, environment_with_support):
    """The command line with the toy plugins, as a process of its own."""
    environment = environment_with_support()
    started = []

    def start(*words, **options):
        command = [sys.executable, "-B", "-m", "support.toy_main", *map(str, words)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, env=environment, **pipes, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
