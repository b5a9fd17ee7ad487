"""Telling by its peaks that a sample is really a run of markers, which nobody said it was."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from peakloom.analysis.settings import IndexSettings
from peakloom.execution.monitor import Monitor
from peakloom.model import SampleType
from peakloom.numerics.homologues import UNKNOWN, ladder_like
from peakloom.store import Store
from peakloom.store.results import Column
from peakloom.workflow.step_choices import StepChoices

JUDGED_KEY = "ladder_like_peaks"  # by the key of a sample's peaks: what they look like, or None
SERIES_NAMES = {"alkanes": "n-alkanes", "fames": "FAMEs"}

Judgements = dict[str, str | None]


@dataclass(frozen=True)
class LadderRun:
    """`content` is such as "11 FAMEs, C8 to C28"."""

    sample: str
    content: str

    def __str__(self) -> str:
        return (
            f"{self.sample} looks like a ladder ({self.content}), but is in the table as a sample."
        )


def ladder_runs(project: Path) -> list[LadderRun]:
    """Those in the current result that the sheet still calls samples."""
    with Store(project) as store:
        number, samples = store.results.current(), store.inputs.samples()
        columns = [
            Column(samples[column.sample.name].sample, column.peaks, column.signal)
            for column in ([] if number is None else store.results.columns(number))
            if column.sample.name in samples
        ]
        return _suspects(columns, _judged(store, columns, StepChoices.of(store).ri))


def warn_of_ladder_runs(
    store: Store, columns: Sequence[Column], settings: IndexSettings, monitor: Monitor
) -> None:
    judged = _judged(store, columns, settings)
    if judged != (store.annotations.get(JUDGED_KEY) or {}):
        with store.connection.writing():
            store.annotations.put(JUDGED_KEY, judged)
    for run in _suspects(columns, judged):
        monitor.warn(
            f"{run} To take retention indices from it and leave it out of the table, give it the "
            "type ladder: --samples with a sheet whose columns sample and type have the row "
            f"{run.sample},ladder."
            + " Then set ri.first_carbon too."
            * (UNKNOWN.name in run.content)
        )


def _judged(store: Store, columns: Sequence[Column], settings: IndexSettings) -> Judgements:
    """A standard may well be a series, and so is a faint sample that was spiked with one."""
    if settings.spiked != "none":
        return {}
    known = _unstored(store.connection.path)
    known.update(store.annotations.get(JUDGED_KEY) or {})
    samples = [column for column in columns if column.sample.type is SampleType.SAMPLE]
    known.update({c.peaks: _content(store, c) for c in samples if c.peaks not in known})
    return {column.peaks: known[column.peaks] for column in samples}


@lru_cache(maxsize=1)
def _unstored(project: Path) -> Judgements:
    """A project of the first release has none, and the window asks again after every edit."""
    return {}


def _content(store: Store, column: Column) -> str | None:
    if not (found := ladder_like(store.inputs.peaks(column.peaks))):
        return None
    content = f"{len(found.carbons)} {SERIES_NAMES.get(found.series.name, found.series.name)}"
    return content + f", C{found.carbons[0]} to C{found.carbons[-1]}" * found.certain


def _suspects(columns: Sequence[Column], judged: Judgements) -> list[LadderRun]:
    """Where most samples look so, as waxes and fuels may, the series is what is being studied."""
    samples = [c for c in columns if c.sample.type is SampleType.SAMPLE and c.peaks in judged]
    found = [LadderRun(c.sample.name, content) for c in samples if (content := judged[c.peaks])]
    return found if 2 * len(found) <= len(samples) else []
