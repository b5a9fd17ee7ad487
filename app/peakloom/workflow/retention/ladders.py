"""Getting ladders from tables, from runs of markers and from spiked samples."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from peakloom.analysis.settings import IndexSettings
from peakloom.execution.monitor import Monitor
from peakloom.extensions.binding import Method, Settings
from peakloom.extensions.registry import Registry
from peakloom.hookspecs import Context, Processor
from peakloom.keys import key_of
from peakloom.model import (
    Calibration,
    InputError,
    Kind,
    Ladder,
    Marker,
    PeakList,
    PeakloomError,
    SampleType,
)
from peakloom.name_lists import listed
from peakloom.numerics.homologues import SERIES, Homologues, find_homologues, find_without_spectra
from peakloom.store import Store
from peakloom.store.annotations import StoredLadder
from peakloom.store.results import Column
from peakloom.workflow.intake.reader import KIND_NAMES, Reader, about, notes_of
from peakloom.workflow.retention.calibration import calibration_of
from peakloom.workflow.retention.ladder_runs import warn_of_ladder_runs
from peakloom.workflow.step_choices import StepChoices

FOUND_KEY = "ladders_found_from"
LEAST_COVER = 0.05  # of the runs' length: a ladder in minutes, read as seconds, covers a sixtieth
LEAST_SHARE_OF_RUN = 0.1  # of all area: in a run of markers, they are no trace


def find_ladder(
    file: str | PathLike[str], *, settings: Mapping[str, object] | None = None
) -> Calibration:
    """The markers in a table, or in a run of alkanes or FAMEs, as `run` would use them."""
    registry = Registry.installed()
    given = Settings(registry, [settings or {}])
    processor, chosen = given.bind(registry.get(Processor, "auto")), StepChoices.of(None, given).ri
    return calibration_of(
        read_ladder(Path(file), Reader(registry, given), processor, chosen, Monitor()), chosen
    )


def read_ladder(
    path: Path,
    reader: Reader,
    processor: Method[Processor[Any]],
    settings: IndexSettings,
    monitor: Monitor,
) -> StoredLadder:
    reading = reader.recognise(path, Kind.LADDER).read()
    for note in notes_of(path, reading):
        monitor.warn(note)
    with about(path):
        if reading.ladder:
            stored = StoredLadder(ladder=reading.ladder, source=path.name)
        elif reading.run is not None:
            with processor.blamed():
                peaks = processor.plugin.find_peaks(reading.run, processor.settings, Context())
            stored = ladder_in(peaks, path.name, settings)
        elif reading.peaks and len(reading.peaks) == 1:
            stored = ladder_in(reading.peaks[0], path.name, settings)
        else:
            raise PeakloomError(
                f"this is {KIND_NAMES[reading.kind]}, not a ladder or a run of markers"
            )
        calibration_of(stored, settings)
    return replace(stored, given=True)


def ladder_in(
    peaks: PeakList, source: str, settings: IndexSettings, spiked: str | None = None
) -> StoredLadder:
    """Raises PeakloomError if there is none, or if its carbon numbers would be a guess."""
    found = _series_in(peaks, spiked)
    carbons, first = np.array(found.carbons), settings.first_carbon
    is_known = found.series.name in SERIES
    times = listed([f"{seconds / 60:.2f}" for seconds in found.rt_seconds])
    if not found.certain:
        if first is None:
            lack = "their spectra do not show" if is_known else "there are no spectra to show"
            raise PeakloomError(
                f"{len(carbons)} {found.series.name} were found, at {times} min, but "
                f"{lack} the carbon numbers. Give the first one's in the setting "
                "ri.first_carbon, and set ri.carbon_step to 2 for every second one"
            )
        steps = np.diff(carbons, prepend=carbons[0])
        usual = np.median(steps[1:]) if is_known else steps[1:].min()
        carbons = first + np.cumsum(np.round(steps / usual * settings.carbon_step))
    elif first is not None and first != carbons[0] and not spiked:
        raise PeakloomError(
            f"ri.first_carbon is {first}, but the molecular ions show that the markers at {times} "
            f"min start with C{carbons[0]}. Set it to none, or give the ladder as a table"
        )
    markers = (
        Marker(rt_seconds=seconds, ri=100.0 * n, name=f"C{n}", place=f"the marker C{n}")
        for seconds, n in zip(found.rt_seconds, map(int, carbons), strict=True)
    )
    try:
        return StoredLadder(
            ladder=Ladder(tuple(markers)),
            source=source,
            series=found.series.name if is_known else None,
        )
    except ValueError as error:
        raise PeakloomError(str(error)) from None


def _series_in(peaks: PeakList, spiked: str | None) -> Homologues:
    if len(peaks) and not any(peak.spectrum for peak in peaks):
        if spiked:
            raise PeakloomError(f"without spectra, {spiked} cannot be told from its own peaks")
        if not (even := find_without_spectra(peaks)):
            raise PeakloomError(
                "it has no spectra, and no series of large peaks whose spacing is regular enough "
                "to count them by. Give the markers as a table"
            )
        return even
    sought = [SERIES[spiked]] if spiked else SERIES.values()
    options = [found for series in sought if (found := find_homologues(peaks, series))]
    found = max(options, key=lambda option: option.area, default=None)
    if not found or (
        not spiked and found.area < LEAST_SHARE_OF_RUN * np.nansum(peaks.values("area"))
    ):
        raise PeakloomError(f"no series of {spiked or 'alkanes or FAMEs'} was found")
    return found


def describe(stored: StoredLadder) -> str:
    markers = stored.ladder.markers
    listing = ", ".join(f"{m.name or f'{m.ri:g}'} {m.rt_seconds / 60:.2f}" for m in markers)
    return f"{stored.source}: {len(markers)} {stored.series or 'markers'}, in minutes: {listing}"


def check_fit(stored: StoredLadder, first_seconds: float, last_seconds: float) -> None:
    """Refuse a ladder whose times are not those of the runs."""
    times = np.array([marker.rt_seconds for marker in stored.ladder.markers])

    def fits(times: Any) -> bool:
        cover = min(times[-1], last_seconds) - max(times[0], first_seconds)
        return bool(cover >= LEAST_COVER * max(last_seconds - first_seconds, np.ptp(times) / 2))

    if not fits(times):
        marker = stored.ladder.markers[0 if times[0] > first_seconds + np.ptp(times) / 100 else -1]
        hint = ""
        if fits(times * 60) or fits(times / 60):
            unit = "minutes" if fits(times * 60) else "seconds"
            hint = f". Its times look like {unit}: correct the heading, or set ladder.time_unit"
        raise InputError(
            stored.source,
            f"index {marker.ri:g} is at {marker.rt_seconds:g} s, and the ladder runs from "
            f"{times[0]:g} to {times[-1]:g} s, but the samples run from {first_seconds:.0f} to "
            f"{last_seconds:.0f} s{hint}",
            marker.place,
        )


def check_given(store: Store, measured: Sequence[Column], stored: StoredLadder) -> None:
    served = [column for column in measured if stored.batch in (None, column.sample.batch)]
    if stored.batch is not None and not served:
        raise InputError(stored.source, f"no sample is in the batch {stored.batch!r}")
    if served and (span := _time_span(store, served)):
        check_fit(stored, *span)


def scope_of(stored: StoredLadder) -> tuple[str | None, str | None]:
    return stored.sample, stored.batch


def in_rank(ladders: Sequence[StoredLadder]) -> list[StoredLadder]:
    """Of those that share a scope, the first is used."""
    return sorted(ladders, key=lambda stored: (not stored.given, stored.batch or ""))


def update_ladders(
    store: Store,
    columns: Sequence[Column],
    given: Sequence[StoredLadder],
    settings: IndexSettings,
    monitor: Monitor,
) -> None:
    """Store the given ladders, and those in the project's ladder runs and spiked samples."""
    measured = [column for column in columns if column.sample.type is not SampleType.LADDER]
    for stored in given:
        check_given(store, measured, stored)
        monitor.warn(describe(stored))
    earlier = store.annotations.ladders()
    kept = [s for s in earlier if s.given and scope_of(s) not in map(scope_of, given)]
    runs = [column for column in columns if column.sample.type is SampleType.LADDER]
    spiked = measured if settings.spiked != "none" else []
    sources = [(c.sample.name, c.sample.type, c.sample.batch, c.peaks) for c in (*runs, *spiked)]
    key = key_of(sources, settings.spiked, settings.first_carbon, settings.carbon_step)
    found = [stored for stored in earlier if not stored.given]
    if key != store.annotations.get(FOUND_KEY):
        found = _find_in_samples(store.inputs.peaks, [*runs, *spiked], settings, monitor)
    ladders = [*given, *kept, *found]
    for stored in ladders:
        with about(Path(stored.source)):
            calibration_of(stored, settings)
    with store.connection.writing():
        store.annotations.put_ladders(in_rank(ladders))
        store.annotations.put(FOUND_KEY, key)
        # Ladders and the scale that they are read on change together; aligning may yet fail.
        remembered = StepChoices.of(store)
        replace(remembered, ri=replace(settings, align=remembered.ri.align)).remember(store)
    warn_of_ladder_runs(store, measured, settings, monitor)


def _find_in_samples(
    peaks_of: Callable[[str], PeakList],
    columns: Sequence[Column],
    settings: IndexSettings,
    monitor: Monitor,
) -> list[StoredLadder]:
    found = []
    for column in columns:
        sample = column.sample
        spiked = None if sample.type is SampleType.LADDER else settings.spiked
        try:
            stored = ladder_in(peaks_of(column.peaks), sample.name, settings, spiked)
        except PeakloomError as error:
            monitor.warn(f"{sample.name} gives no retention indices: {error}.")
            continue
        found.append(
            replace(stored, sample=sample.name) if spiked else replace(stored, batch=sample.batch)
        )
        monitor.warn(describe(stored))
    return found


def _time_span(store: Store, columns: Sequence[Column]) -> tuple[float, float] | None:
    """From a few samples, which is enough to tell minutes from seconds."""
    times = [
        store.inputs.overview(c.signal).rt_seconds
        if c.signal
        else store.inputs.peaks(c.peaks).rt_seconds
        for c in columns[:: len(columns) // 10 + 1]
    ]
    joined = np.concatenate(times)
    return (float(joined.min()), float(joined.max())) if len(joined) else None
