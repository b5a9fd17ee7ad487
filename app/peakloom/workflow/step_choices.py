"""The settings of the host's steps: what the project remembers, with the user's changes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from peakloom.analysis.settings import IndexSettings, SearchSettings, StatisticsSettings
from peakloom.analysis.targets.settings import TargetSettings
from peakloom.extensions.binding import Method, Settings
from peakloom.extensions.host_steps import ANALYSING, STEPS
from peakloom.extensions.registry import Registry
from peakloom.model import Step
from peakloom.store import Store

PROPERTY = "step_settings"


@dataclass(frozen=True)
class StepChoices:
    ri: IndexSettings
    search: SearchSettings
    statistics: StatisticsSettings
    targets: TargetSettings

    @classmethod
    def of(cls, store: Store | None, given: Settings | None = None) -> StepChoices:
        remembered: Mapping[str, Any] = (store and store.annotations.get(PROPERTY)) or {}
        given = given or Settings(Registry(), [])
        return cls(*(given.bind(step, remembered.get(step.name)).settings for step in STEPS))

    def with_plain(self, name: str, values: Mapping[str, object]) -> StepChoices:
        """With one step's settings as `records` gives them."""
        step = next(step for step in STEPS if step.name == name)
        return replace(self, **{name: Settings(Registry(), []).bind(step, values).settings})

    def with_statistics(self, given: Settings) -> StepChoices:
        earlier = self.records()[ANALYSING.name].settings
        return replace(self, statistics=given.bind(ANALYSING, earlier).settings)

    def records(self) -> dict[str, Step]:
        return {step.name: Method(step, getattr(self, step.name)).step for step in STEPS}

    def remember(self, store: Store) -> None:
        store.annotations.put(PROPERTY, {name: s.settings for name, s in self.records().items()})
