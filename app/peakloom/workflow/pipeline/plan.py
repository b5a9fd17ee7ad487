"""Everything that `run` reads and checks before its first write."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from peakloom.execution.monitor import Monitor
from peakloom.extensions.binding import Method, Settings
from peakloom.extensions.host_steps import STEPS
from peakloom.extensions.registry import Registry
from peakloom.hookspecs import Exporter, Importer
from peakloom.model import InputError, Target, UsageError
from peakloom.store.annotations import StoredLadder
from peakloom.workflow.intake.inputs import files_named_by
from peakloom.workflow.intake.reader import Reader
from peakloom.workflow.intake.samples import Planned
from peakloom.workflow.intake.settings_files import load_settings
from peakloom.workflow.pipeline.methods import Methods, PeakSource, choose_methods, choose_source
from peakloom.workflow.pipeline.naming import NameSources, name_sources
from peakloom.workflow.pipeline.request import Request
from peakloom.workflow.pipeline.roster import Roster
from peakloom.workflow.pipeline.targeting import planned_targets
from peakloom.workflow.results.export import (
    DEFAULT_FORMAT,
    check_destination,
    check_folder_target,
)
from peakloom.workflow.results.input_files import files_in_settings
from peakloom.workflow.retention.ladders import read_ladder
from peakloom.workflow.step_choices import StepChoices


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`removed` names the samples that stay out, and `skipped` the inputs that were unreadable."""

    samples: Sequence[Planned]
    removed: Collection[str]
    skipped: Sequence[InputError]
    source: PeakSource
    methods: Methods
    exporter: Method[Exporter[Any]] | None
    names: NameSources
    ladders: Sequence[StoredLadder]
    targets: Sequence[Target]
    given: Settings
    choices: StepChoices
    given_files: Sequence[Path]


def files_of(samples: Iterable[Planned]) -> list[Path]:
    return [found.file.path for s in samples for found in (s.run, s.peak_list) if found]


def make_plan(request: Request, monitor: Monitor) -> Plan:
    registry = Registry.installed()
    for failure in registry.failures:
        monitor.warn(failure)
    given = load_settings(registry, request.settings_file, request.settings, monitor)
    reader = Reader(registry, given)
    if request.alignment and request.aligner:
        raise UsageError("An imported alignment takes the place of an aligner: give only one.")
    source = choose_source(registry, given, request.processor)
    methods = choose_methods(registry, given, request.aligner, request.reviser, request.quantifier)
    exporter = given.bind(registry.get(Exporter, DEFAULT_FORMAT)) if request.out else None
    if request.out:
        check_folder_target(request.out, request.project)

    roster = Roster(request.project, reader, given, monitor)
    paths = [file for path in request.inputs for file in files_named_by(path, reader, monitor)]
    if request.on_cluster:  # its workers start in folders of their own
        paths = [path.absolute() for path in paths]
    roster.find_inputs(paths, request.format, request.other_files)
    if request.alignment:
        methods = replace(methods, aligner=roster.read_alignment(request.alignment, source))
    roster.leave_out(request.remove)
    samples = roster.plan(request.sheet, source, methods, request.replace)

    finder = source.processor if any(source.uses_processor(s.stored) for s in samples) else None
    used = [method.plugin for method in (finder, *methods.plugins(), exporter) if method]
    for warning in given.idle([*used, *registry.all(Importer), *STEPS]):
        monitor.warn(warning)

    given_files = request.given_files + files_in_settings([source.processor, *methods.plugins()])
    if request.out and exporter:
        inputs = [*given_files, *files_of(samples)]
        check_destination(request.out, request.project, exporter, inputs, request.force)

    sheet = [sample.stored.sample for sample in samples]
    targets = planned_targets(request, reader, sheet, roster.choices.targets, monitor)
    names = name_sources(request, reader, monitor)
    ladders = [
        replace(
            read_ladder(path, reader, source.processor, roster.choices.ri, monitor), batch=batch
        )
        for batch, path in request.ladders.items()
    ]
    return Plan(
        samples=samples,
        removed=roster.removed,
        skipped=roster.discovery.skipped,
        source=source,
        methods=methods,
        exporter=exporter,
        names=names,
        ladders=ladders,
        targets=targets,
        given=given,
        choices=roster.choices,
        given_files=given_files,
    )
