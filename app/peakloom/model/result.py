"""A finished result, with the record of how it was made."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from peakloom.model.alignment import Alignment
from peakloom.model.study import Study
from peakloom.model.table import FeatureTable


@dataclass(frozen=True, kw_only=True)
class Step:
    """One use of a plugin. `kind` is `importer`, `processor`, `aligner` and so on."""

    kind: str
    plugin: str
    version: str
    settings: Mapping[str, object]


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The study, alignment and table list the same samples in the same order."""

    study: Study
    alignment: Alignment
    table: FeatureTable
    steps: tuple[Step, ...] = ()
