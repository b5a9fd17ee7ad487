"""The host's own steps after the table is made. Their settings work as a plugin's do.

A project remembers them, so that a later command need not repeat them.
"""

from __future__ import annotations

from typing import Any

from peakloom.analysis.settings import IndexSettings, SearchSettings, StatisticsSettings
from peakloom.analysis.targets.settings import TargetSettings
from peakloom.hookspecs import Plugin, SettingsT


class HostStep(Plugin[SettingsT]):
    kind = "step"


class Indexing(HostStep[IndexSettings]):
    name = "ri"
    summary = "Retention indices"
    settings = IndexSettings


class Searching(HostStep[SearchSettings]):
    name = "search"
    version = "2"
    summary = "Names from libraries"
    settings = SearchSettings


class Analysing(HostStep[StatisticsSettings]):
    name = "statistics"
    version = "2"
    summary = "Normalisation, quality figures and group comparisons"
    settings = StatisticsSettings


class Targeting(HostStep[TargetSettings]):
    name = "targets"
    summary = "Targets, their concentrations and their isotopologues"
    settings = TargetSettings


INDEXING, SEARCHING, ANALYSING, TARGETING = Indexing(), Searching(), Analysing(), Targeting()
STEPS: tuple[HostStep[Any], ...] = (INDEXING, SEARCHING, ANALYSING, TARGETING)
