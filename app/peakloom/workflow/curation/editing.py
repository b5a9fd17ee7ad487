"""Making, undoing and redoing edits. Each is one transaction, so it is saved at once."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from peakloom.model import UsageError
from peakloom.store import Store
from peakloom.workflow.curation.changes import flip
from peakloom.workflow.edits.command import Command
from peakloom.workflow.edits.draft import Draft
from peakloom.workflow.edits.label_commands import Rename
from peakloom.workflow.edits.replay import recorded, replay
from peakloom.workflow.opening import choose_result, opened_for_change
from peakloom.workflow.results.internal_standard import make_current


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


def name_feature(
    project: str | PathLike[str],
    feature: int,
    name: str | None,
    *,
    inchikey: str | None = None,
    unknown: bool = False,
) -> None:
    """Give a feature of the current result a name that no search replaces. None takes it back.

    A feature that is marked as `unknown` has no name, and no search gives it one.
    """
    if unknown and (name or inchikey):
        raise UsageError("A feature that is marked as unknown takes no name and no InChIKey.")
    edit(Path(project), Rename(feature, name, inchikey, unknown))
