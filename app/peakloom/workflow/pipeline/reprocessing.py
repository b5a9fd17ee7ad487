"""Edits that need the table made again. Undoing one brings the earlier table back.

`options` are for `run`, on top of the methods and settings that made the current table.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from peakloom.model import Cancelled, PeakloomError, UsageError
from peakloom.store import Store
from peakloom.workflow.curation.changes import log_change, logged, state_of
from peakloom.workflow.curation.editing import count_in_force, go_back_to
from peakloom.workflow.edits.command import samples_named
from peakloom.workflow.intake.samples import check_removal
from peakloom.workflow.opening import choose_result, opened_for_change
from peakloom.workflow.pipeline.recipes import recipe_of
from peakloom.workflow.pipeline.run import Report, run
from peakloom.workflow.results.shown_result import shown_result
from peakloom.workflow.retention import landmarks
from peakloom.workflow.step_choices import StepChoices


def import_alignment(project: Path, alignment: Path, **options: Any) -> Report:
    """A project that does not exist yet is made from the peaks that the alignment brings."""
    if not project.exists():
        return run(project=project, alignment=alignment, **options)
    with opened_for_change(project) as store:
        samples, removed = store.inputs.samples(), store.inputs.removed()
        scopes: dict[str, Any] = {"result": None, "imported_peaks": list(samples)}
        before = state_of(store, scopes)
        try:
            chosen = recipe_of(project).options(imported=True)
            return _run_again(store, chosen | options | {"alignment": alignment})
        finally:  # also if it failed after it had stored something
            present = store.inputs.samples().keys() - store.inputs.removed()
            scopes["removed"] = before["removed"] = sorted(present - (samples.keys() - removed))
            if before["result"]:
                log_change(store, f"Import the alignment {alignment.name}", scopes, before)


def remove_samples(project: Path, names: Sequence[str], **options: Any) -> Report:
    with _taken_back_on_failure(project) as store:
        removed, summary = store.inputs.removed(), f"Remove {samples_named(tuple(names))}"
        check_removal(names, store.inputs.samples(), removed)
        with logged(store, summary, removed=list(names), found_ladders=None, result=None):
            store.inputs.put_removed({*removed, *names})
        return _run_again(store, recipe_of(project).options() | options)


def align_by_landmarks(project: Path, **options: Any) -> Report:
    """From now on, the aligner gets times that the current table's landmarks have corrected."""
    with _taken_back_on_failure(project) as store:
        choices = StepChoices.of(store)
        if choices.ri.align:
            raise UsageError("The ladders correct the times now. Switch ri.align off first.")
        record = landmarks.record_of(
            store, shown_result(store, choose_result(store, None), choices)
        )
        if not record["count"]:
            raise UsageError("No feature is a landmark. Mark some that most samples have.")
        summary = f"Align by {record['count']} landmarks"
        with logged(store, summary, property=landmarks.PROPERTY, result=None):
            store.annotations.put(landmarks.PROPERTY, record)
        return _run_again(store, recipe_of(project).options() | options)


def align_without_landmarks(project: Path, **options: Any) -> Report:
    with _taken_back_on_failure(project) as store:
        with logged(store, "Align without landmarks", property=landmarks.PROPERTY, result=None):
            store.annotations.put(landmarks.PROPERTY, None)
        return _run_again(store, recipe_of(project).options() | options)


@contextmanager
def _taken_back_on_failure(project: Path) -> Iterator[Store]:
    """Unless the table was made. After a cancel the edit stays, and processing again resumes."""
    with opened_for_change(project) as store:
        count, shown = count_in_force(store), store.results.current()
        try:
            yield store
        except PeakloomError as error:
            if not isinstance(error, Cancelled) and store.results.current() == shown:
                go_back_to(project, count)
            raise


def _run_again(store: Store, options: dict[str, Any]) -> Report:
    """A run may come back to an earlier result and name it anew, which must be undoable too."""
    names = {number: state_of(store, {"hits": number}) for number in store.results.numbers()}
    report = run(project=store.connection.path, **options)
    if (number := report.result) in names:
        log_change(store, f"Annotate result {number} again", {"hits": number}, names[number])
    return report
