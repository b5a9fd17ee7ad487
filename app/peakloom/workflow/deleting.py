"""Deleting old results, to make a project smaller."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from peakloom.model import UsageError
from peakloom.store.deletion import delete
from peakloom.workflow.curation.changes import settle
from peakloom.workflow.curation.editing import opened_for_change
from peakloom.workflow.viewing import choose_result


def delete_results(project: str | PathLike[str], numbers: Iterable[int]) -> None:
    """Delete these results for good, with the data that only they need. Edits are kept.

    An edit that led away from one of them, such as removing a sample, can no longer be undone.
    The current result cannot be deleted. All are deleted, or none.
    """
    with opened_for_change(Path(project)) as store, store.connection.writing():
        chosen = {choose_result(store, number) for number in numbers}
        if (current := store.results.current()) in chosen:
            raise UsageError(f"Result {current} is the current one, so it cannot be deleted.")
        delete(store, chosen, spared=settle(store, chosen))
