"""Targets from chosen rows of a result, or from entries of a library."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from peakloom.analysis.targets.drafting import target_for
from peakloom.analysis.targets.sheet import folded
from peakloom.execution.monitor import Monitor
from peakloom.model import InputError, LibraryEntry, Result, Target, UsageError
from peakloom.name_lists import listed
from peakloom.workflow.libraries.browsing import open_library


def targets_of_features(result: Result, numbers: Iterable[int]) -> list[Target]:
    features = {feature.number: feature for feature in result.table.features}
    if unknown := [number for number in numbers if number not in features]:
        raise UsageError(f"The table has no feature {unknown[0]}.")
    return [target_for(features[number]) for number in numbers]


def targets_of_entries(result: Result, entries: Sequence[LibraryEntry]) -> list[Target]:
    if timeless := [entry.name for entry in entries if not _can_be_placed(result, entry)]:
        raise UsageError(f"{_no_time(timeless)} Add them by name, time and ion.")
    return [target_for(entry, rt_seconds=_time_for(result, entry)) for entry in entries]


def targets_of_library(
    result: Result, library: Path, names: Sequence[str], monitor: Monitor
) -> list[Target]:
    """Of the first entry of each of these names or, with none, of every name that has a time."""
    opened = open_library(library)
    for note in opened.notes:
        monitor.warn(note)
    entries: dict[str, LibraryEntry] = {}
    for entry in opened.entries:
        entries.setdefault(folded(entry.name), entry)
    if unknown := [name for name in names if folded(name) not in entries]:
        raise InputError(library, f"has no entry called {unknown[0]!r}")
    chosen = [entries[folded(name)] for name in names] or list(entries.values())
    placed = [entry for entry in chosen if _can_be_placed(result, entry)]
    if not names and 0 < len(placed) < len(chosen):
        timeless = [entry.name for entry in chosen if entry not in placed]
        monitor.warn(f"{library}: {_no_time(timeless)} Those were left out.")
        chosen = placed
    return targets_of_entries(result, chosen)


def _time_for(result: Result, entry: LibraryEntry) -> float | None:
    """That of the one row that bears its name. Else its own, unless a ladder places its index."""
    namesakes = [f for f in result.table.features if folded(f.name or "") == folded(entry.name)]
    if len(namesakes) == 1:
        return namesakes[0].rt_seconds
    return None if entry.ri and result.calibrations else entry.rt_seconds


def _can_be_placed(result: Result, entry: LibraryEntry) -> bool:
    return bool((entry.ri and result.calibrations) or _time_for(result, entry))


def _no_time(names: Sequence[str]) -> str:
    return (
        f"Nothing gives a time for {listed(names)}: not the entry, nor its index on a ladder, "
        "nor a row of that name."
    )
