"""Opening a project for a change, and choosing one of its results."""

from __future__ import annotations

from pathlib import Path

from peakloom.model import ProjectError, UsageError
from peakloom.store import Store


def opened_for_change(project: Path) -> Store:
    """Unlike a run, a change never creates the project."""
    if not project.exists():
        raise ProjectError(f"{project}: there is no such project")
    return Store(project, write=True)


def choose_result(store: Store, number: int | None) -> int:
    path, numbers = store.connection.path, store.results.numbers()
    if not numbers:
        raise ProjectError(f"{path}: the project has no table yet. Process it first.")
    if number is None:
        return store.results.current() or numbers[-1]
    if number not in numbers:
        raise UsageError(f"{path} has no result {number}. It has {', '.join(map(str, numbers))}.")
    return number
