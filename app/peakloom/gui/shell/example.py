"""Opening the simulated example study, which is kept in the user's own folder."""

from __future__ import annotations

from pathlib import Path

from peakloom.extensions.user_folders import own_folder
from peakloom.gui.jobs import Jobs
from peakloom.workflow.intake.example import LIBRARY, RUNS, SHEET, TARGETS, write_example
from peakloom.workflow.pipeline.recipes import recipe_of


def open_example(jobs: Jobs) -> None:
    """Make and process it the first time. After that, the project has it all."""
    project = own_folder() / "example" / "simulated.peakloom"
    jobs.process_after(lambda: _prepare(project), project)


def _prepare(project: Path) -> dict[str, object]:
    folder = project.parent
    if not (folder / SHEET).exists():
        write_example(folder)
    if (recipe := recipe_of(project)).methods:
        return recipe.options()  # it stays as the user left it
    return {
        "inputs": folder / RUNS,
        "samples": folder / SHEET,
        "libraries": [folder / LIBRARY],
        "targets": folder / TARGETS if (folder / TARGETS).exists() else None,
    }
