"""The methods and settings that made a project's table, so that a front can use them again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from peakloom.extensions.host_steps import STEPS, HostStep
from peakloom.extensions.registry import DEFAULTS, Registry
from peakloom.hookspecs import Plugin
from peakloom.store import Store
from peakloom.workflow.intake.settings_files import PluginValues
from peakloom.workflow.results.project import libraries_of
from peakloom.workflow.step_choices import StepChoices

METHOD_KINDS = ("processor", "aligner", "reviser", "quantifier")


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """`keeps_lists` is None unless a run came with a peak list, and then says which one is used."""

    methods: Mapping[str, str] = field(default_factory=dict)
    values: PluginValues = field(default_factory=dict)
    libraries: tuple[Path, ...] = ()
    keeps_lists: bool | None = None

    def options(self, *, imported: bool = False) -> dict[str, Any]:
        """For `run`. The project itself remembers the settings of the host's steps.

        An `imported` alignment is taken as it is, with no aligner or reviser.
        """
        left_out = ("aligner", "reviser") if imported else ()
        methods = {kind: name for kind, name in self.methods.items() if kind not in left_out}
        if self.keeps_lists is not False and methods.get("processor") == DEFAULTS["processor"]:
            del methods["processor"]  # to name one is to prefer it to imported peak lists
        settings = {
            f"{kind}.{plugin}.{name}": value
            for (kind, plugin), values in self.values.items()
            for name, value in values.items()
            if kind not in (HostStep.kind, *left_out)
        }
        return {**methods, "settings": settings, "libraries": self.libraries}


def recipe_of(project: Path) -> Recipe:
    """That of the current result. A project that does not exist yet has an empty one.

    It has no values for a plugin that is lacking, which matters only if that has to run again.
    """
    if not project.exists():
        return Recipe()
    with Store(project) as store:
        current = next((info for info in store.results.all() if info.current), None)
        steps = [*(current.steps if current else ()), *StepChoices.of(store).records().values()]
        samples = store.inputs.samples()
        kept = [
            column.peaks == imported
            for column in (store.results.columns(current.number) if current else ())
            if column.signal and (imported := samples[column.sample.name].imported_peaks)
        ]
        libraries = libraries_of(store)
    installed = {(p.kind, p.name) for p in (*Registry.installed().all(Plugin), *STEPS)}
    return Recipe(
        methods={step.kind: step.plugin for step in steps if step.kind in METHOD_KINDS},
        values={
            (step.kind, step.plugin): step.settings
            for step in steps
            if (step.kind, step.plugin) in installed
        },
        libraries=libraries,
        keeps_lists=any(kept) if kept else None,
    )
