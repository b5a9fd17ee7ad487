"""Which samples take part in a run: the project's, the new ones, and the sheet's rows for them."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import Path

from peakloom.execution.monitor import Monitor
from peakloom.extensions.binding import Settings
from peakloom.hookspecs import Need
from peakloom.keys import key_of
from peakloom.model import Kind, PeakList, PeakloomError, Sample, SampleType, UsageError
from peakloom.name_lists import listed
from peakloom.source import Source
from peakloom.store import Store
from peakloom.store.inputs import StoredSample
from peakloom.store.value_codecs import encode_peaks
from peakloom.workflow.intake import samples
from peakloom.workflow.intake.inputs import Discovery, Input, discover, origin_of, peak_list_inputs
from peakloom.workflow.intake.reader import Reader, notes_of
from peakloom.workflow.intake.sample_names import match_sheet, sample_name
from peakloom.workflow.intake.samples import Planned
from peakloom.workflow.pipeline.imported_alignment import ImportedAlignment
from peakloom.workflow.pipeline.methods import Methods, PeakSource
from peakloom.workflow.step_choices import StepChoices


class Roster:
    def __init__(self, project: Path, reader: Reader, given: Settings, monitor: Monitor) -> None:
        self._project = project
        self._reader = reader
        self._monitor = monitor
        self._existing, self._origins = {}, {}
        self._others: list[Path] = []
        self._rows_of_alignment: dict[str, Sample] = {}
        self.removed: set[str] = set()
        self.choices = StepChoices.of(None, given)
        if project.exists():
            with Store(project, write=True) as store:
                self._existing, self._origins = store.inputs.samples(), store.inputs.origins()
                self.choices, self.removed = StepChoices.of(store, given), store.inputs.removed()
        self.discovery = Discovery()

    def find_inputs(self, paths: list[Path], format: str | None, others: list[Path]) -> None:
        self._others = others
        found = self.discovery = discover(paths, self._reader, format, others)
        for notice in found.passed_over:
            self._monitor.warn(f"Passed over {notice}")
        for error in found.skipped:
            self._monitor.warn(f"Skipped {error}")
        if paths and not (found.runs or found.peak_lists or (found.skipped and self._existing)):
            places = listed([str(path) for path in paths])
            raise PeakloomError(f"{places}: no run or peak list could be read there.")
        for path, origin in {i.file.path: i.origin for i in found.peak_lists.values()}.items():
            for note in (*origin.assumed, *origin.dropped):
                self._monitor.warn(f"{path}: {note}")

    def _names(self) -> set[str]:
        return {*self._existing, *self.discovery.runs, *self.discovery.peak_lists}

    def _match(
        self, path: Path, rows: Sequence[Sample], warn: Callable[[str], None] | None = None
    ) -> dict[str, Sample]:
        """A row for a file that was skipped, or given as the ladder, is no mistake."""
        unused = [*(error.path for error in self.discovery.skipped), *self._others]
        found = (*self.discovery.runs.values(), *self.discovery.peak_lists.values())
        files = [*(one.file.path for one in found), *(Path(o.path) for o in self._origins.values())]
        extensions = {Source(file).suffix for file in (*files, *unused)}
        others = set(map(sample_name, unused))
        return match_sheet(path, rows, self._names(), warn, extensions, others)

    def read_alignment(self, path: Path, source: PeakSource) -> ImportedAlignment:
        reading = self._reader.read(path, Kind.ALIGNMENT)
        assert reading.alignment is not None
        file = self._reader.recognise(path, Kind.ALIGNMENT)
        for note in notes_of(path, reading):
            self._monitor.warn(note)
        if reading.peaks and source.chosen_by_user:
            raise UsageError(f"{path} aligns peaks of its own, so no processor can be chosen.")
        for brought in peak_list_inputs(file, reading):
            self._add_unless_known(brought)
        names = self._match(path, [Sample(name=name) for name in reading.alignment.samples])
        described = self._match(path, reading.samples or ())
        self._rows_of_alignment = {
            n: row for n, row in described.items() if n not in self._existing
        }
        return ImportedAlignment(replace(reading.alignment, samples=tuple(names)), origin_of(file))

    def _add_unless_known(self, brought: Input) -> None:
        """An alignment's peaks may come from files beside it, so they count by their content."""
        content = _content_of(brought.peaks)
        stored = self._existing.get(brought.name)
        if given := self.discovery.peak_lists.get(brought.name):
            if given.origin.digest == brought.origin.digest or _content_of(given.peaks) == content:
                return
        elif stored and stored.imported_peaks:
            with Store(self._project) as store:
                if _content_of(store.inputs.peaks(stored.imported_peaks)) == content:
                    return
        origin = replace(brought.origin, key=key_of(brought.origin.key, content))
        self.discovery.add(replace(brought, origin=origin))

    def leave_out(self, names: Sequence[str]) -> None:
        """A sample that was removed earlier comes back when its file is given again."""
        given = {*self.discovery.runs, *self.discovery.peak_lists}
        if back := sorted((self.removed & given).difference(names)):
            self._monitor.warn(f"Removed earlier, and now given again: {listed(back)}.")
        self.removed -= given
        known = samples.plan_samples(self.discovery, self._existing, {})
        samples.check_removal(names, {p.name: p.stored for p in known}, self.removed)
        self.removed |= set(names)

    def plan(
        self, sheet: Path | None, source: PeakSource, methods: Methods, may_replace: bool
    ) -> list[Planned]:
        if not self._names():
            raise UsageError(f"{self._project} has no samples yet: give the runs to process.")
        if not may_replace:
            samples.check_nothing_is_replaced(self.discovery, self._existing, self._origins)
        rows = self._rows_of_alignment | (self._read_sheet(sheet) if sheet else {})
        planned = samples.plan_samples(self.discovery, self._existing, rows)
        planned = [sample for sample in planned if sample.name not in self.removed]
        measured = [p for p in planned if p.stored.sample.type is not SampleType.LADDER]
        if not measured:
            raise PeakloomError("Every sample is a ladder, so there is nothing to put in a table.")
        self._announce_sources([sample.stored for sample in measured], source)
        if any(method.plugin.needs for method in methods.plugins()):
            offers = {sample.name: self._offers(sample, source) for sample in measured}
            for method in methods.plugins():
                samples.check_needs(method, offers)
        return planned

    def _announce_sources(self, stored: Sequence[StoredSample], source: PeakSource) -> None:
        """Say where a list takes a run's place, since the table alone would not show it."""
        paired = [s.sample.name for s in stored if s.signal and not source.uses_processor(s)]
        if paired:
            self._monitor.warn(
                f"The peaks of {listed(paired)} come from the peak list that has the run's name, "
                "and were not looked for in the run. To find them there, choose a processor: "
                f"--processor {source.processor.plugin.name}."
            )
        alone = [s.sample.name for s in stored if not s.signal]
        if 0 < len(alone) < len(stored):
            self._monitor.warn(
                f"Among the runs, these samples are peak lists alone: {listed(alone)}. That can "
                "turn off backfill for all. If they are no samples, remove them with --remove."
            )

    def _read_sheet(self, path: Path) -> dict[str, Sample]:
        reading = self._reader.read(path, Kind.SAMPLES)
        for note in notes_of(path, reading):
            self._monitor.warn(note)
        rows = self._match(path, reading.samples or (), self._monitor.warn)
        if unlisted := sorted(self._names() - rows.keys() - self._existing.keys()):
            self._monitor.warn(f"{path} has no row for {listed(unlisted)}.")
        return rows

    def _offers(self, sample: Planned, source: PeakSource) -> Collection[Need]:
        raw = {Need.RAW_SIGNAL} if sample.stored.signal else set()
        if source.uses_processor(sample.stored):
            return raw | source.processor.plugin.gives
        if sample.peak_list and sample.peak_list.peaks is not None:
            return raw | samples.offered_by(sample.peak_list.peaks)
        with Store(self._project) as store:
            return raw | samples.offered_by(store.inputs.peaks(str(sample.stored.imported_peaks)))


def _content_of(peaks: PeakList | None) -> str:
    return hashlib.sha256(encode_peaks(PeakList(tuple(peaks or ())))).hexdigest()
