"""Each result's facts about its runs, as a property of the project."""

from __future__ import annotations

from collections.abc import Mapping

from peakloom.analysis.checks.facts import RunFacts
from peakloom.store import Store

VERSION = 1  # raise it when the facts change, and the next run examines the signal again


def _record(number: int) -> str:
    return f"checks.{number}"


def stored_facts(store: Store, number: int) -> dict[str, RunFacts] | None:
    record = store.annotations.get(_record(number))
    if not record or record["version"] != VERSION:
        return None
    return {name: RunFacts.from_json(fields) for name, fields in record["runs"]}


def keep_facts(store: Store, number: int, facts: Mapping[str, RunFacts]) -> None:
    runs = [(name, vars(run)) for name, run in facts.items()]
    store.annotations.put(_record(number), {"version": VERSION, "runs": runs})


def forget_facts(store: Store, number: int) -> None:
    store.annotations.put(_record(number), None)
