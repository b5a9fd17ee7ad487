"""Correcting a project's ladders. A corrected ladder is a given one, and outranks a found one."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from peakloom.execution.monitor import Monitor
from peakloom.extensions.binding import Settings
from peakloom.extensions.registry import DEFAULTS, Registry
from peakloom.hookspecs import Processor
from peakloom.store import Store
from peakloom.store.annotations import StoredLadder as StoredLadder
from peakloom.workflow.curation.changes import logged
from peakloom.workflow.curation.settings_changes import remembered_choices
from peakloom.workflow.intake.reader import Reader, about
from peakloom.workflow.opening import choose_result, opened_for_change
from peakloom.workflow.retention.calibration import calibration_of
from peakloom.workflow.retention.ladders import check_given, in_rank, read_ladder, scope_of
from peakloom.workflow.step_choices import StepChoices

Scope = tuple[str | None, str | None]  # a sample, a batch, or with neither the whole study


def ladders_in_use(project: Path) -> dict[Scope, StoredLadder]:
    with Store(project) as store:
        ladders: dict[Scope, StoredLadder] = {}
        for stored in store.annotations.ladders():
            ladders.setdefault(scope_of(stored), stored)
        return ladders


def give_ladder(project: Path, stored: StoredLadder) -> None:
    """It is checked as `--ladder` is, and replaces the given ladder of its scope."""
    summary = f"Set the ladder of {_served_by(scope_of(stored))}"
    with opened_for_change(project) as store, logged(store, summary, ladder=scope_of(stored)):
        with about(Path(stored.source)):
            calibration_of(stored, StepChoices.of(store).ri)
        check_given(store, store.results.columns(choose_result(store, None)), stored)
        others = _without_given(store, scope_of(stored))
        store.annotations.put_ladders(in_rank([replace(stored, given=True), *others]))


def give_ladder_file(project: Path, file: Path, scope: Scope) -> None:
    """From a table, or from a run of markers."""
    registry = Registry.installed()
    given = Settings(registry, [])
    processor, settings = (
        given.bind(registry.get(Processor, DEFAULTS["processor"])),
        remembered_choices(project).ri,
    )
    stored = read_ladder(file, Reader(registry, given), processor, settings, Monitor())
    give_ladder(project, replace(stored, sample=scope[0], batch=scope[1]))


def take_back_ladder(project: Path, scope: Scope) -> None:
    summary = f"Take back the ladder of {_served_by(scope)}"
    with opened_for_change(project) as store, logged(store, summary, ladder=scope):
        store.annotations.put_ladders(_without_given(store, scope))


def _served_by(scope: Scope) -> str:
    sample, batch = scope
    return sample or (f"batch {batch}" if batch else "the study")


def _without_given(store: Store, scope: Scope) -> list[StoredLadder]:
    return [s for s in store.annotations.ladders() if not (s.given and scope_of(s) == scope)]
