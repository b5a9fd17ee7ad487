"""Making, undoing and redoing edits. Each is one transaction, so it is saved at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from peakloom.model import UsageError
from peakloom.store import Store
from peakloom.workflow.curation.changes import flip
from peakloom.workflow.edits.command import Command
from peakloom.workflow.edits.draft import Draft
from peakloom.workflow.edits.label_commands import Rename
from peakloom.workflow.edits.replay import as_one, recorded, replay
from peakloom.workflow.opening import choose_result, opened_for_change
from peakloom.workflow.results.internal_standard import make_current


def edit(project: Path, command: Command, result: int | None = None) -> None:
    """Log a command for that result, or the current one. One that cannot apply is not logged."""
    edit_together(project, [command], "", result)


def edit_together(
    project: Path, commands: Sequence[Command], summary: str, result: int | None = None
) -> None:
    """Log several commands as one edit, which one Undo takes back. If any fails, none is logged.

    `summary` is its line in the history. A single command keeps its own.
    """
    with _changing(project) as store:
        number = choose_result(store, result)
        draft, steps = Draft(store.results.load(number)), []
        replay(draft, number, store.edits.all())
        for command in commands:
            prepared = command.prepared(draft, store, number)
            steps.append(recorded(prepared, draft, number))
            prepared.apply(draft)
        if steps:
            store.edits.add(steps[0] if len(steps) == 1 else as_one(steps, summary))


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
