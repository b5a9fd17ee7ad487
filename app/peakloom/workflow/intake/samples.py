"""Deciding which samples a study has, and checking all that can be checked before any work."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from peakloom.extensions.binding import Method
from peakloom.hookspecs import Need, StudyMethod
from peakloom.model import InputError, PeakList, PeakloomError, Sample, SampleType, UsageError
from peakloom.name_lists import listed, natural_order
from peakloom.store.inputs import Origin, StoredSample
from peakloom.workflow.intake.inputs import Discovery, Input

PEAK_FIELDS = {Need.SPECTRA: "spectrum", Need.MZ: "mz", Need.AREAS: "area"}


class ChangedFile(InputError):
    """Each front says in its own way how to replace the sample."""


@dataclass(frozen=True)
class Planned:
    """A sample as it will be stored, and the files that it comes from in this command."""

    stored: StoredSample
    run: Input | None
    peak_list: Input | None

    @property
    def name(self) -> str:
        return self.stored.sample.name


def plan_samples(
    discovery: Discovery, existing: Mapping[str, StoredSample], sheet: Mapping[str, Sample]
) -> list[Planned]:
    """The project's samples and the new ones together, in order of name."""
    planned = []
    for name in sorted({*existing, *discovery.runs, *discovery.peak_lists}, key=natural_order):
        before = existing.get(name) or StoredSample(Sample(name=name))
        run, peak_list = discovery.runs.get(name), discovery.peak_lists.get(name)
        stored = StoredSample(
            sheet.get(name, before.sample),
            run.key if run else before.signal,
            peak_list.key if peak_list else before.imported_peaks,
        )
        planned.append(Planned(stored, run, peak_list))
    return planned


def check_nothing_is_replaced(
    discovery: Discovery, existing: Mapping[str, StoredSample], origins: Mapping[str, Origin]
) -> None:
    for found in (*discovery.runs.values(), *discovery.peak_lists.values()):
        if before := existing.get(found.name):
            key = before.signal if found.peaks is None else before.imported_peaks
            if key and origins[key].digest != found.origin.digest:
                raise ChangedFile(
                    found.file.path,
                    f"the project already has a sample called {found.name!r} with other data, "
                    f"from {origins[key].path}. Rename this file, or let it replace that "
                    "sample",
                )


def check_removal(
    names: Sequence[str], samples: Mapping[str, StoredSample], removed: Collection[str]
) -> None:
    if unknown := [name for name in names if name not in samples]:
        raise UsageError(f"There is no sample called {listed(unknown)} to remove.")
    left = [s.sample for name, s in samples.items() if name not in (*names, *removed)]
    if names and all(sample.type is SampleType.LADDER for sample in left):
        raise UsageError("No sample would be left for the table, so none was removed.")


def offered_by(peaks: PeakList) -> set[Need]:
    """What an imported list has for most of its peaks. An empty list stands in nobody's way."""
    return {
        need
        for need, name in PEAK_FIELDS.items()
        if 2 * sum(getattr(peak, name) is not None for peak in peaks) >= len(peaks)
    }


def check_needs(method: Method[StudyMethod[Any]], offers: Mapping[str, Collection[Need]]) -> None:
    for need in sorted(method.plugin.needs):
        enough = {need, Need.MZ, Need.SPECTRA} if need is Need.MASSES else {need}
        if lacking := [name for name, offered in offers.items() if enough.isdisjoint(offered)]:
            raise PeakloomError(
                f"The {method.plugin.kind} {method.plugin.name} needs {need}, and these samples "
                f"have none: {listed(lacking)}. Choose another {method.plugin.kind}."
            )
