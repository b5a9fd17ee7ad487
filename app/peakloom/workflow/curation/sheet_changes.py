"""Correcting a project's sample sheet, and seeing where each sample came from."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from peakloom.execution.monitor import Monitor
from peakloom.model import Kind, Sample, SampleType, UsageError
from peakloom.name_lists import listed
from peakloom.store import Store
from peakloom.store.inputs import Origin as Origin
from peakloom.workflow.curation.changes import logged
from peakloom.workflow.edits.command import samples_named
from peakloom.workflow.intake.reader import Reader, notes_of
from peakloom.workflow.intake.sample_names import match_sheet
from peakloom.workflow.opening import opened_for_change

FIELDS = ("group", "type", "batch", "order", "amount")
LARGEST_ORDER = 2**53  # beyond this, a table's numbers are no longer whole

# The text of some fields, by sample.
Typed = Mapping[str, Mapping[str, str]]


def origins_of(project: Path) -> dict[str, tuple[Origin, ...]]:
    """Each sample's files: its raw run, its peak list, or both in that order."""
    with Store(project) as store:
        samples, origins = store.inputs.samples(), store.inputs.origins()
    return {
        name: tuple(origins[key] for key in (stored.signal, stored.imported_peaks) if key)
        for name, stored in samples.items()
    }


def edit_samples(project: Path, typed: Typed) -> int:
    """All or nothing. Returns how many samples changed."""
    with opened_for_change(project) as store, store.connection.writing():
        stored = store.inputs.samples()
        if unknown := [name for name in typed if name not in stored]:
            raise UsageError(f"The project has no sample called {listed(unknown)}.")
        return _put(store, [_edited(stored[name].sample, texts) for name, texts in typed.items()])


def apply_sheet(project: Path, sheet: Path, monitor: Monitor) -> int:
    """A sample that the sheet does not list stays as it is."""
    reading = Reader.installed().read(sheet, Kind.SAMPLES)
    for note in notes_of(sheet, reading):
        monitor.warn(note)
    with opened_for_change(project) as store:
        names = store.inputs.samples().keys()
        rows = match_sheet(sheet, reading.samples or (), names)
        if unlisted := sorted(names - rows.keys() - store.inputs.removed()):
            monitor.warn(f"{sheet} has no row for {listed(unlisted)}.")
        return _put(store, list(rows.values()))


def _put(store: Store, samples: Sequence[Sample]) -> int:
    stored = store.inputs.samples()
    changed = [sample for sample in samples if sample != stored[sample.name].sample]
    names = [sample.name for sample in changed]
    with logged(store, f"Change the sheet for {samples_named(tuple(names))}", samples=names):
        for sample in changed:
            store.inputs.put_sample(replace(stored[sample.name], sample=sample))
    return len(changed)


def _edited(sample: Sample, texts: Mapping[str, str]) -> Sample:
    values: dict[str, Any] = {}
    for field, text in texts.items():
        try:
            values[field] = _parsed(field, text.strip())
        except ValueError as error:
            raise UsageError(f"The {field} of {sample.name}: {error}. Nothing changed.") from None
    return replace(sample, **values)


def _parsed(field: str, text: str) -> object:
    if field == "type":
        if text and text.lower() not in tuple(SampleType):
            raise ValueError(f"{text!r} is not one of {', '.join(SampleType)}")
        return SampleType(text.lower() or SampleType.SAMPLE)
    if not text or field in ("group", "batch"):
        return text or None
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{text!r} is not a number{' (use a decimal point)' * (',' in text)}")
    if field == "order":
        if not number.is_integer() or abs(number) > LARGEST_ORDER:
            raise ValueError(f"{text!r} is not a whole number")
        return int(number)
    if number < 0:
        raise ValueError(f"{text!r} is negative")
    return number
