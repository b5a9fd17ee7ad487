"""What follows the table in a run: names, and the check of the statistics' settings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from peakloom.hookspecs import Context
from peakloom.store import Store
from peakloom.workflow.analysis import analyse
from peakloom.workflow.assembly import assemble, assemble_with_history
from peakloom.workflow.curation.anchors import anchor_of, find_row
from peakloom.workflow.curation.editing import edit
from peakloom.workflow.curation.labels import Rename
from peakloom.workflow.searching import LibraryFile, search_result
from peakloom.workflow.step_choices import StepChoices
from peakloom.workflow.steps import StatisticsSettings


def annotate(
    store: Store,
    number: int,
    libraries: Sequence[LibraryFile],
    choices: StepChoices,
    context: Context,
) -> bool:
    """Says whether a search had to be made. Settings that fail are not remembered."""
    remembered = StepChoices.of(store)
    result, history = assemble_with_history(store, number, choices)
    for entry in history:
        if entry.problem:
            context.warn(entry.warning)
    searched = search_result(store, number, result, libraries, choices.search, context)
    replace(choices, statistics=remembered.statistics).remember(store)
    if choices.statistics != StatisticsSettings():
        analyse(assemble(store, number, choices), choices.statistics)
    choices.remember(store)
    return searched


def follow_standard(store: Store, earlier: int | None, number: int) -> None:
    """An internal standard that is remembered by its number gets its number in the new result."""
    choices = StepChoices.of(store)
    standard = choices.statistics.internal_standard or ""
    if earlier in (None, number) or not standard.isdecimal():
        return
    before, after = (assemble(store, n or 0, choices).table for n in (earlier, number))
    rows = [row for row, feature in enumerate(before.features) if feature.number == int(standard)]
    row = find_row(after, anchor_of(before, rows[0]), same_result=False) if rows else None
    moved = None if row is None else str(after.features[row].number)
    replace(choices, statistics=replace(choices.statistics, internal_standard=moved)).remember(
        store
    )


def name_feature(
    project: str | PathLike[str], feature: int, name: str | None, *, inchikey: str | None = None
) -> None:
    """Give a feature of the current result a name that no search replaces. None takes it back."""
    edit(Path(project), Rename(feature, name, inchikey))
