"""Deleting old results, to make a project smaller."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from os import PathLike
from pathlib import Path

from peakloom.model import UsageError
from peakloom.store import Store
from peakloom.store.deletion import delete
from peakloom.workflow.checks.records import forget_facts
from peakloom.workflow.edits.replay import CHANGE
from peakloom.workflow.opening import choose_result, opened_for_change


def delete_results(project: str | PathLike[str], numbers: Iterable[int]) -> None:
    """Delete these results for good, with the data that only they need. Edits are kept.

    An edit that led away from one of them, such as removing a sample, can no longer be undone.
    The current result cannot be deleted. All are deleted, or none.
    """
    with opened_for_change(Path(project)) as store, store.connection.writing():
        chosen = {choose_result(store, number) for number in numbers}
        if (current := store.results.current()) in chosen:
            raise UsageError(f"Result {current} is the current one, so it cannot be deleted.")
        delete(store, chosen, spared=_settle(store, chosen))
        for number in chosen:
            forget_facts(store, number)


def _settle(store: Store, deleted: Collection[int]) -> set[str]:
    """Changes that lead back to these results become final, and leave the history.

    Returns the samples that the remaining ones could bring back.
    """
    needed = set()
    for edit in store.edits.all():
        if edit.command == CHANGE:
            scopes, state = edit.arguments["scopes"], store.edits.state(edit) or {}
            only_names = scopes.keys() == {"hits"} and scopes["hits"] in deleted
            if only_names or state.get("result") in deleted:
                store.edits.drop(edit)
            else:
                needed.update(scopes.get("removed", ()))
    return needed
