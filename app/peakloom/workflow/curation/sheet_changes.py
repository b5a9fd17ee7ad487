"""Correcting a project's sample sheet, and seeing where each sample came from."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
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
from peakloom.workflow.retention.ladder_runs import LadderRun, ladder_runs

FIELDS = ("group", "type", "batch", "order", "amount")
LABEL, DILUTION, CONCENTRATION = ATTRIBUTES = "label", "dilution", "concentration"
CONFIRMED = "confirmed_samples"  # the property that lists those which only look like ladders
LARGEST_ORDER = 2**53  # beyond this, a table's numbers are no longer whole

# The text of some fields, by sample.
Typed = Mapping[str, Mapping[str, str]]
Origins = Mapping[str, Sequence[Origin]]


def field_called(heading: str) -> str | None:
    """The field under this heading, if a person can type in it. A target's name keeps its case."""
    word, colon, target = (part.strip() for part in heading.partition(":"))
    if colon:
        return f"{CONCENTRATION}:{target}" if target and word.lower() == CONCENTRATION else None
    return word.lower() if word.lower() in (*FIELDS, *ATTRIBUTES) else None


def attribute_of(sample: Sample, field: str) -> str | None:
    """However the sheet's file spelled the heading."""
    return next((text for key, text in sample.attributes.items() if _is_field(key, field)), None)


def origins_of(project: Path) -> dict[str, tuple[Origin, ...]]:
    """Each sample's files: its raw run, its peak list, or both in that order."""
    with Store(project) as store:
        samples, origins = store.inputs.samples(), store.inputs.origins()
    return {
        name: tuple(origins[key] for key in (stored.signal, stored.imported_peaks) if key)
        for name, stored in samples.items()
    }


def extensions_of(origins: Origins) -> set[str]:
    """A sheet may name a sample with its file's."""
    return {Path(origin.path).suffix.lower() for own in origins.values() for origin in own} - {""}


def edit_samples(project: Path, typed: Typed) -> int:
    """All or nothing. Returns how many samples changed."""
    with opened_for_change(project) as store, store.connection.writing():
        stored = store.inputs.samples()
        if unknown := [name for name in typed if name not in stored]:
            raise UsageError(f"The project has no sample called {listed(unknown)}.")
        edited = {name: _edited(stored[name].sample, texts) for name, texts in typed.items()}
        for name in (name for name, texts in typed.items() if LABEL in texts):
            _check_label(edited[name], (edited.get(n, s.sample) for n, s in stored.items()))
        return _put(store, list(edited.values()))


def apply_sheet(project: Path, sheet: Path, monitor: Monitor) -> int:
    """A sample that the sheet does not list stays as it is."""
    reading = Reader.installed().read(sheet, Kind.SAMPLES)
    for note in notes_of(sheet, reading):
        monitor.warn(note)
    extensions = extensions_of(origins_of(project))
    with opened_for_change(project) as store:
        names = store.inputs.samples().keys()
        rows = match_sheet(sheet, reading.samples or (), names, monitor.warn, extensions)
        if unlisted := sorted(names - rows.keys() - store.inputs.removed()):
            monitor.warn(f"{sheet} has no row for {listed(unlisted)}.")
        return _put(store, list(rows.values()))


def doubted_samples(project: Path) -> tuple[LadderRun, ...]:
    """Those that look like ladders, unless a person has said that they are samples."""
    if not (runs := ladder_runs(project)):
        return ()
    with Store(project) as store:
        confirmed = store.annotations.get(CONFIRMED) or ()
    return tuple(run for run in runs if run.sample not in confirmed)


def confirm_as_sample(project: Path, name: str) -> None:
    summary = f"Keep {name} as a sample"
    with opened_for_change(project) as store, logged(store, summary, property=CONFIRMED):
        store.annotations.put(CONFIRMED, sorted({*(store.annotations.get(CONFIRMED) or ()), name}))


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
    attributes = dict(sample.attributes)
    for field, text in texts.items():
        try:
            value = _parsed(field, text.strip())
        except ValueError as error:
            raise UsageError(f"The {field} of {sample.name}: {error}. Nothing changed.") from None
        if field in FIELDS:
            values[field] = value
            continue
        attributes = {key: old for key, old in attributes.items() if not _is_field(key, field)}
        if value is not None:
            attributes[field] = f"{value:.15g}" if isinstance(value, float) else str(value)
    return replace(sample, **values, attributes=attributes)


def _is_field(heading: str, field: str) -> bool:
    return (field_called(heading) or "").casefold() == field.casefold()


def _check_label(sample: Sample, samples: Iterable[Sample]) -> None:
    label = attribute_of(sample, LABEL)
    for other in samples if label else ():
        if other.name != sample.name and label == (attribute_of(other, LABEL) or other.name):
            raise UsageError(
                f"{label!r} would stand for both {sample.name} and {other.name}. Nothing changed."
            )


def _parsed(field: str, text: str) -> object:
    if field_called(field) != field:
        raise ValueError("that column cannot be edited")
    if field == "type":
        if text and text.lower() not in tuple(SampleType):
            raise ValueError(f"{text!r} is not one of {', '.join(SampleType)}")
        return SampleType(text.lower() or SampleType.SAMPLE)
    if not text or field in ("group", "batch", LABEL):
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
    if field == DILUTION and not number:
        raise ValueError("it cannot be 0. An undiluted sample has 1")
    return number
