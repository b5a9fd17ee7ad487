"""Making, undoing and redoing edits. Each is one transaction, so it is saved at once."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from peakloom.model import ProjectError
from peakloom.store import Store
from peakloom.workflow.curation.command import Command
from peakloom.workflow.curation.draft import Draft
from peakloom.workflow.curation.replay import recorded, replay
from peakloom.workflow.viewing import choose_result


def edit(project: Path, command: Command, result: int | None = None) -> None:
    """Log a command for that result, or the current one. One that cannot apply is not logged."""
    with _changing(project) as store:
        number = choose_result(store, result)
        draft = Draft(store.results.load(number))
        replay(draft, number, store.annotations.log())
        command = command.prepared(draft, store, number)
        entry = recorded(command, draft, number)
        command.apply(draft)
        store.annotations.add_edit(entry)


def undo(project: Path) -> None:
    with _changing(project) as store:
        store.annotations.keep_edits(max(len(store.annotations.edits()) - 1, 0))


def redo(project: Path) -> None:
    with _changing(project) as store:
        store.annotations.keep_edits(len(store.annotations.edits()) + 1)


def go_back_to(project: Path, count: int) -> None:
    """Undo or redo until the first `count` edits are in force."""
    with _changing(project) as store:
        store.annotations.keep_edits(count)


def switch_result(project: Path, number: int) -> None:
    """Make it the result that is shown and exported."""
    with _changing(project) as store:
        store.results.make_current(choose_result(store, number))


@contextmanager
def _changing(project: Path) -> Iterator[Store]:
    if not project.exists():
        raise ProjectError(f"{project}: there is no such project")
    with Store(project, write=True) as store, store.connection.writing():
        yield store
