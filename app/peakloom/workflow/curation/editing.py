"""Making, undoing and redoing edits. Each is one transaction, so it is saved at once."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from peakloom.model import ProjectError
from peakloom.store import Store
from peakloom.workflow.curation.changes import flip
from peakloom.workflow.curation.command import Command
from peakloom.workflow.curation.draft import Draft
from peakloom.workflow.curation.replay import recorded, replay
from peakloom.workflow.internal_standard import make_current
from peakloom.workflow.viewing import choose_result


def edit(project: Path, command: Command, result: int | None = None) -> None:
    """Log a command for that result, or the current one. One that cannot apply is not logged."""
    with _changing(project) as store:
        number = choose_result(store, result)
        draft = Draft(store.results.load(number))
        replay(draft, number, store.edits.all())
        command = command.prepared(draft, store, number)
        entry = recorded(command, draft, number)
        command.apply(draft)
        store.edits.add(entry)


def undo(project: Path) -> None:
    with _changing(project) as store:
        _keep(store, max(count_in_force(store) - 1, 0))


def redo(project: Path) -> None:
    with _changing(project) as store:
        _keep(store, count_in_force(store) + 1)


def go_back_to(project: Path, count: int) -> None:
    """Undo or redo until the first `count` edits are in force."""
    with _changing(project) as store:
        _keep(store, count)


def switch_result(project: Path, number: int) -> None:
    with _changing(project) as store:
        make_current(store, choose_result(store, number))


def opened_for_change(project: Path) -> Store:
    """Unlike a run, a change never creates the project."""
    if not project.exists():
        raise ProjectError(f"{project}: there is no such project")
    return Store(project, write=True)


@contextmanager
def _changing(project: Path) -> Iterator[Store]:
    with opened_for_change(project) as store, store.connection.writing():
        yield store


def count_in_force(store: Store) -> int:
    return sum(not entry.undone for entry in store.edits.all())


def _keep(store: Store, count: int) -> None:
    log = store.edits.all()
    to_undo = [entry for entry in reversed(log[count:]) if not entry.undone]
    for entry in (*to_undo, *(entry for entry in log[:count] if entry.undone)):
        flip(store, entry)
