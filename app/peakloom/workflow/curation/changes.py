"""Edits of the project rather than of one table: its sheet, ladders, hits and settings.

These are not replayed. The log keeps the state of the parts that one touched, and undoing or
redoing it swaps that state with the project's. So whatever a run wrote there meanwhile is kept too.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import Any

from peakloom.model import Sample, UsageError
from peakloom.store import Store
from peakloom.store.annotations import StoredLadder, search_record
from peakloom.store.edit_log import Edit
from peakloom.workflow.edits.replay import CHANGE, FROM_LATER_VERSION, SUMMARY
from peakloom.workflow.results.internal_standard import make_current, renumbered
from peakloom.workflow.retention.ladders import FOUND_KEY, in_rank, scope_of
from peakloom.workflow.step_choices import StepChoices

Scopes = Mapping[str, Any]  # which parts, and which piece of each


class Part:
    """Projects store each part's name, scope and state as JSON, so those never change."""

    def read(self, store: Store, scope: Any) -> Any:
        raise NotImplementedError

    def write(self, store: Store, scope: Any, state: Any) -> None:
        """Whatever has been deleted since is passed over."""
        raise NotImplementedError


class _SheetRows(Part):
    def read(self, store: Store, scope: list[str]) -> Any:
        stored = store.inputs.samples()
        return [asdict(stored[name].sample) for name in scope if name in stored]

    def write(self, store: Store, scope: list[str], state: Any) -> None:
        for row in state:
            if stored := store.inputs.sample(row["name"]):
                store.inputs.put_sample(replace(stored, sample=Sample(**row)))


class _Removal(Part):
    def read(self, store: Store, scope: list[str]) -> Any:
        return sorted(store.inputs.removed().intersection(scope))

    def write(self, store: Store, scope: list[str], state: Any) -> None:
        removed = store.inputs.removed().difference(scope).union(state)
        store.inputs.put_removed(removed & store.inputs.samples().keys())


class _ImportedPeaks(Part):
    def read(self, store: Store, scope: list[str]) -> Any:
        stored = store.inputs.samples()
        return {name: stored[name].imported_peaks for name in scope if name in stored}

    def write(self, store: Store, scope: list[str], state: Any) -> None:
        kept = store.inputs.origins()
        for name, key in state.items():
            if (stored := store.inputs.sample(name)) and (key is None or key in kept):
                store.inputs.put_sample(replace(stored, imported_peaks=key))


class _GivenLadder(Part):
    def read(self, store: Store, scope: Any) -> Any:
        return [asdict(s) for s in store.annotations.ladders() if self._is_it(s, scope)]

    def write(self, store: Store, scope: Any, state: Any) -> None:
        if scope[0] is None or store.inputs.sample(scope[0]):
            others = [s for s in store.annotations.ladders() if not self._is_it(s, scope)]
            store.annotations.put_ladders(in_rank([*map(StoredLadder.from_plain, state), *others]))

    def _is_it(self, stored: StoredLadder, scope: Any) -> bool:
        return stored.given and scope_of(stored) == tuple(scope)


class _FoundLadders(Part):
    def read(self, store: Store, scope: None) -> Any:
        found = [asdict(stored) for stored in store.annotations.ladders() if not stored.given]
        return {"ladders": found, "key": store.annotations.get(FOUND_KEY)}

    def write(self, store: Store, scope: None, state: Any) -> None:
        found = map(StoredLadder.from_plain, state["ladders"])
        kept = [s for s in found if s.sample is None or store.inputs.sample(s.sample)]
        given = [stored for stored in store.annotations.ladders() if stored.given]
        store.annotations.put_ladders(in_rank([*given, *kept]))
        store.annotations.put(FOUND_KEY, state["key"])


class _Hits(Part):
    def read(self, store: Store, scope: int) -> Any:
        record = store.annotations.get(search_record(scope))
        return {"rows": store.annotations.hit_rows(scope), "record": record}

    def write(self, store: Store, scope: int, state: Any) -> None:
        if scope in store.results.numbers():
            store.annotations.put_hit_rows(scope, state["rows"])
            store.annotations.put(search_record(scope), state["record"])


class _StepSettings(Part):
    def read(self, store: Store, scope: str) -> Any:
        settings = StepChoices.of(store).records()[scope].settings
        return {"settings": settings, "result": store.results.current()}

    def write(self, store: Store, scope: str, state: Any) -> None:
        settings, current = dict(state["settings"]), store.results.current()
        if current and (standard := settings.get("internal_standard")):
            settings["internal_standard"] = renumbered(store, standard, state["result"], current)
        StepChoices.of(store).with_plain(scope, settings).remember(store)


class _Property(Part):
    def read(self, store: Store, scope: str) -> Any:
        return store.annotations.get(scope)

    def write(self, store: Store, scope: str, state: Any) -> None:
        store.annotations.put(scope, state)


class _CurrentResult(Part):
    def read(self, store: Store, scope: None) -> Any:
        return store.results.current()

    def write(self, store: Store, scope: None, state: Any) -> None:
        if state in store.results.numbers():
            make_current(store, state)


PARTS: dict[str, Part] = {
    "samples": _SheetRows(),
    "removed": _Removal(),
    "imported_peaks": _ImportedPeaks(),
    "ladder": _GivenLadder(),
    "found_ladders": _FoundLadders(),
    "hits": _Hits(),
    "settings": _StepSettings(),
    "property": _Property(),
    "result": _CurrentResult(),
}


def state_of(store: Store, scopes: Scopes) -> dict[str, Any]:
    return {name: PARTS[name].read(store, scope) for name, scope in scopes.items()}


def log_change(store: Store, summary: str, scopes: Scopes, before: Mapping[str, Any]) -> None:
    """Nothing is logged if nothing has changed."""
    if state_of(store, scopes) != before:
        arguments = {SUMMARY: summary, "scopes": dict(scopes)}
        store.edits.add(Edit(command=CHANGE, arguments=arguments), before)


@contextmanager
def logged(store: Store, summary: str, **scopes: Any) -> Iterator[None]:
    """One transaction, and one line of the history, for what the block does to these parts."""
    with store.connection.writing():
        before = state_of(store, scopes)
        yield
        log_change(store, summary, scopes, before)


def flip(store: Store, edit: Edit) -> None:
    """Undo any edit that is in force, or redo one that is not."""
    state, present = store.edits.state(edit), None
    if state is not None:
        scopes = edit.arguments["scopes"]
        if scopes.keys() - PARTS.keys():
            raise UsageError(f"{edit.arguments[SUMMARY]}: {FROM_LATER_VERSION}")
        present = state_of(store, scopes)
        for name, scope in scopes.items():
            PARTS[name].write(store, scope, state[name])
    store.edits.flip(edit, present)
