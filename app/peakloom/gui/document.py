"""An open project, with the little of it that the window keeps in memory."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from peakloom.gui.palette import GroupStyle, styles_of
from peakloom.model import Result, Sample, Warp
from peakloom.workflow import Project
from peakloom.workflow.curation.replay import Entry
from peakloom.workflow.viewing import ResultInfo, result_with_history


@dataclass(frozen=True, eq=False, kw_only=True)
class Document:
    """`result` is None until a table has been made. `styles` and `warps` go by sample name.

    `number` is that of `result`, among the project's `results`.
    """

    project: Project
    samples: tuple[Sample, ...]
    result: Result | None
    styles: Mapping[str, GroupStyle]
    warps: Mapping[str, Warp]
    number: int | None = None
    results: tuple[ResultInfo, ...] = ()
    history: tuple[Entry, ...] = ()

    @classmethod
    def open(cls, path: Path, number: int | None = None) -> Document:
        """With the current result, or the one of that number."""
        with ExitStack() as on_failure:
            project = on_failure.enter_context(Project(path))
            samples = tuple(project.samples())
            results, result = tuple(project.results()), None
            history: tuple[Entry, ...] = ()
            if results:
                number, result, history = result_with_history(project, number)
            on_failure.pop_all()
        warps = dict.fromkeys((sample.name for sample in samples), Warp())
        if result:
            warps.update(zip(result.alignment.samples, result.alignment.warps, strict=True))
        return cls(
            project=project,
            samples=samples,
            result=result,
            styles=styles_of(samples),
            warps=warps,
            number=number,
            results=results,
            history=history,
        )

    def strongest_feature(self) -> int | None:
        if self.result is None or not self.result.table.features:
            return None
        return int(np.nansum(self.result.table.cells.area, axis=1).argmax())
