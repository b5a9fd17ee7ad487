"""An open project, with the little of it that the window keeps in memory."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from peakloom.analysis.settings import StatisticsSettings
from peakloom.gui.palette import GroupStyle, styles_of
from peakloom.gui.sample_labels import short_labels
from peakloom.model import Result, Sample, SampleType, Warp
from peakloom.name_lists import natural_order
from peakloom.numerics.acquisition import is_single_signal
from peakloom.workflow import Project
from peakloom.workflow.curation.settings_changes import remembered_choices
from peakloom.workflow.curation.sheet_changes import doubted_samples
from peakloom.workflow.edits.replay import Entry
from peakloom.workflow.pipeline.unfinished import Unfinished, unfinished_of
from peakloom.workflow.results.project import ResultInfo, result_with_history, searched_libraries
from peakloom.workflow.retention.ladder_runs import LadderRun


@dataclass(frozen=True, eq=False, kw_only=True)
class Document:
    """`result` is None until a table has been made. `styles` and `warps` go by sample name.

    `number` is that of `result`, among the project's `results`. `samples` include any that were
    `removed` from the study while that result still has them.
    """

    project: Project
    samples: tuple[Sample, ...]
    result: Result | None
    styles: Mapping[str, GroupStyle]
    warps: Mapping[str, Warp]
    number: int | None = None
    results: tuple[ResultInfo, ...] = ()
    history: tuple[Entry, ...] = ()
    removed: frozenset[str] = frozenset()
    libraries: tuple[Path, ...] = ()
    settings: StatisticsSettings = field(default_factory=StatisticsSettings)
    unfinished: Unfinished | None = None
    ladder_runs: tuple[LadderRun, ...] = ()

    @classmethod
    def open(cls, path: Path, number: int | None = None) -> Document:
        """With the current result, or the one of that number."""
        with ExitStack() as on_failure:
            project = on_failure.enter_context(Project(path))
            named = {sample.name: sample for sample in project.samples()}
            libraries = searched_libraries(project)
            results, result = tuple(project.results()), None
            history: tuple[Entry, ...] = ()
            if results:
                number, result, history = result_with_history(project, number)
            settings = remembered_choices(path, number).statistics
            unfinished, ladder_runs = unfinished_of(path), doubted_samples(path)
            on_failure.pop_all()
        removed = {
            s.name: s for s in (result.study.samples if result else ()) if s.name not in named
        }
        named |= removed
        samples = tuple(named[name] for name in sorted(named, key=natural_order))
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
            removed=frozenset(removed),
            libraries=libraries,
            settings=settings,
            unfinished=unfinished,
            ladder_runs=ladder_runs,
        )

    @cached_property
    def labels(self) -> Mapping[str, str]:
        """What tables and legends call each sample, by its name."""
        return short_labels(self.samples)

    def single_signal_unit(self, sample: str) -> str | None:
        """For a run with no spectra, as of GC-FID, what its axis is called."""
        overview = self.project.overview(sample)
        if not (overview and len(overview.rt_seconds)):
            return None
        run = self.project.signal(sample, *[float(overview.rt_seconds[0])] * 2)
        return run.attributes.get("unit", "Signal") if run and is_single_signal(run) else None

    def out_of_date(self) -> list[str]:
        """Samples that the table lacks, and ladders and removed samples that it has."""
        tabulated = set(self.result.table.samples if self.result else ())
        return [
            sample.name
            for sample in self.samples
            if (sample.name in tabulated)
            == (sample.type is SampleType.LADDER or sample.name in self.removed)
        ]
