import os
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from peakloom.cli.commands import app


@pytest.fixture
def cli(study):
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.fixture
def run(cli, study):
    """`peakloom run` on the toy study, with further arguments."""
    usual = "run", study.runs, "--project", study.project, "--out", study.out, "--jobs", 1
    return lambda *words: cli(*usual, *words)


@pytest.fixture
def run_command(study, monkeypatch):
    """The same with two workers, as the arguments of a process of its own."""
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[1]), prepend=os.pathsep)
    options = "--project", study.project, "--out", study.out, "--jobs", "2"
    return [sys.executable, "-m", "support.toy_main", "run", study.runs, *options]
