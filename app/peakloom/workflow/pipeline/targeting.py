"""A run's targets: checked before any work, and measured once the table is made."""

from __future__ import annotations

from collections.abc import Sequence

from peakloom.analysis.targets.listing import TargetError, settled
from peakloom.analysis.targets.settings import TargetSettings
from peakloom.analysis.targets.standards import check_standards
from peakloom.execution.monitor import Monitor
from peakloom.model import InputError, Kind, Sample, Target, UsageError
from peakloom.store import Store
from peakloom.workflow.intake.reader import Reader, notes_of
from peakloom.workflow.pipeline.request import Request
from peakloom.workflow.targets.records import TargetRecord


def planned_targets(
    request: Request,
    reader: Reader,
    samples: Sequence[Sample],
    settings: TargetSettings,
    monitor: Monitor,
) -> list[Target]:
    """The list that is given, or else the project's, which the sheet and the settings must suit."""
    targets: Sequence[Target] = ()
    if path := request.targets:
        reading = reader.read(path, Kind.TARGETS)
        targets = reading.targets or ()
        for note in (*notes_of(path, reading), *[f"{path} lists no target."] * (not targets)):
            monitor.warn(note)
    elif request.project.exists():
        with Store(request.project) as store:
            targets = TargetRecord.of(store).targets
    try:
        targets, notices = settled(targets, settings)
        notices += check_standards(targets, samples, settings)
    except TargetError as error:
        if path:
            raise InputError(path, str(error), error.target.place) from None
        raise UsageError(f"{request.project}, target {error.target.name}: {error}.") from None
    for notice in notices:
        monitor.warn(f"{path}: {notice}" if path else notice)
    return targets
