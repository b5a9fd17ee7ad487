"""The simulated example study. Its generator comes with the source tree, not with the package."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

from peakloom.gui.jobs import Jobs
from peakloom.gui.preferences import own_folder
from peakloom.model import PeakloomError
from peakloom.workflow.recipes import recipe_of

GENERATOR = Path(__file__).resolve().parents[3] / "sample_projects" / "make_example.py"


def open_example(jobs: Jobs) -> None:
    """Make and process it the first time. After that, the project has it all."""
    folder = own_folder() / "example"
    jobs.process_after(lambda: _prepare(folder), folder / "simulated.peakloom")


def _prepare(folder: Path) -> dict[str, object]:
    sheet, project = folder / "samples.csv", folder / "simulated.peakloom"
    if not sheet.exists():  # the generator writes it last
        command = [sys.executable, str(GENERATOR), str(folder)]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            cause = done.stderr.strip().rpartition("\n")[2]
            raise PeakloomError(f"The simulated example could not be made: {cause}")
    if (recipe := recipe_of(project)).methods:
        return recipe.options()  # it stays as the user left it
    return {"inputs": folder / "runs", "samples": sheet, "libraries": [folder / "library.msp"]}
