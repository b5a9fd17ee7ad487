"""The simulated example study. Its generator comes with the source tree, not with the package."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

from peakloom.gui.jobs import Jobs
from peakloom.gui.preferences import own_folder
from peakloom.model import PeakloomError

GENERATOR = Path(__file__).resolve().parents[3] / "sample_projects" / "make_example.py"


def open_example(jobs: Jobs) -> None:
    """Make and process it the first time. After that, the project has it all."""
    folder = own_folder() / "example"
    sheet = folder / "samples.csv"

    def generate() -> None:
        if sheet.exists():  # the generator writes it last
            return
        command = [sys.executable, str(GENERATOR), str(folder)]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            cause = done.stderr.strip().rpartition("\n")[2]
            raise PeakloomError(f"The simulated example could not be made: {cause}")

    jobs.process(
        folder / "simulated.peakloom",
        generate,
        inputs=folder / "runs",
        samples=sheet,
        libraries=folder / "library.msp",
    )
