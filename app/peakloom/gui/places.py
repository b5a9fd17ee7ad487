"""Where the window may write, and asking where a new project goes."""

from __future__ import annotations

from pathlib import Path

from PyQt5.QtWidgets import (
    QFileDialog,
    QWidget,
)

from peakloom.extensions.user_folders import own_folder
from peakloom.workflow.results.project import is_writable, takes_files


def writable_folder(wanted: Path) -> Path:
    """Raw data often lie on a share that can only be read, and the example is out of sight."""
    suits = takes_files(wanted) and not wanted.is_relative_to(own_folder())
    return wanted if suits else Path.home()


def is_read_only(project: Path) -> bool:
    return not is_writable(project)


def ask_for_project(parent: QWidget, suggested: Path) -> Path | None:
    name, _ = QFileDialog.getSaveFileName(
        parent,
        "Project",
        str(suggested),
        "Peakloom projects (*.peakloom)",
        options=QFileDialog.Option.DontConfirmOverwrite,  # it is added to, never overwritten
    )
    return Path(f"{name.removesuffix('.peakloom')}.peakloom") if name else None
