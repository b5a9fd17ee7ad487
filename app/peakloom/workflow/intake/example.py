"""Writing the simulated example study."""

from __future__ import annotations

from pathlib import Path

from peakloom.model import PeakloomError
from peakloom.model.errors import unwritable

RUNS, SHEET, LIBRARY, TARGETS = "runs", "samples.csv", "library.msp", "targets.csv"


def write_example(folder: Path) -> None:
    """The sheet comes last, so a folder without one may hold half an example."""
    from peakloom_example.study import make_example  # it loads scipy and netCDF4

    try:
        make_example(folder, targets=True)
    except (OSError, RuntimeError) as error:  # netCDF4 raises the second on a full disk
        raise unwritable(folder, error) from error


def check_unused(folder: Path) -> None:
    """An unfinished example may be overwritten, but nothing else."""
    ours = any((folder / RUNS).glob("simulated_*"))
    for name in (SHEET,) if ours else (SHEET, LIBRARY, TARGETS, "answers"):
        if (folder / name).exists():
            raise PeakloomError(f"{folder} already holds {name}. Choose another folder.")
