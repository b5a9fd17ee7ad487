"""Faults of a run's scans: too few, gaps, rounded times, alternation, a slow rate, or a copy."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from statistics import median

import numpy as np

from peakloom.analysis.checks.examination import LEAST_SCANS
from peakloom.analysis.checks.facts import RunFacts
from peakloom.analysis.checks.methods import event_leeway
from peakloom.analysis.checks.wording import between, counted, each_or_all
from peakloom.model import Finding, Result, SampleType, State
from peakloom.name_lists import listed

Runs = Mapping[str, RunFacts]
Gap = tuple[float, float]

BASE_WIDTHS = 2.0  # so many widths at half height hold 98% of a bell
LEAST_POINTS = 6  # ten are the aim; below six, the apex and the ions' ratios depend on chance
INTERLEAVED = (
    "Selected-ion scans alternate with full scans. The default method measures the full scans "
    "alone, and others may mix the two. For the selected ions' sensitivity, export them as a "
    "file of their own."
)
ZIGZAG = (
    "The signal goes up and down from scan to scan, as when two kinds of scan alternate, and "
    "they could not be told apart. Peaks may be split and areas wrong. Export each kind of "
    "scan as a file of its own."
)


def unusable_runs(runs: Runs) -> Iterator[Finding]:
    for name, run in runs.items():
        if run.span_seconds:
            continue
        if run.scans < LEAST_SCANS:
            check, cause = "few-scans", f"The file has only {counted(run.scans, 'scan')}"
            advice = "Check that it is a whole run, and convert it again."
        elif run.timed_scans < LEAST_SCANS:
            check = "no-times"
            cause = f"Its {run.scans:,} scans have only {counted(run.timed_scans, 'distinct time')}"
            advice = "Convert the file again, with the time of each scan."
        else:
            check, cause = "few-scans", f"Fewer than {LEAST_SCANS} scans are left to process"
            advice = "Check the processor's time range, which is in seconds, and the file."
        message = f"{cause}, so no peak can be measured. {advice}"
        yield Finding(sample=name, check=check, message=message)


def scan_findings(runs: Runs, result: Result) -> Iterator[Finding]:
    def rounded(names: Sequence[str]) -> str:
        return (
            f"The scans' times were rounded to {runs[names[0]].rounding_seconds:g} s, which is "
            "coarse beside their rate. The default method spaces them evenly again, and others "
            "may not. Export the run with more decimals if you can."
        )

    total = len(runs)
    yield from _gaps(runs, result)
    coarse = [name for name, run in runs.items() if run.rounding_seconds]
    yield from each_or_all("rounded-times", coarse, total, rounded)
    mixed = [name for name, run in runs.items() if run.interleaved]
    yield from each_or_all("interleaved", mixed, total, lambda _: INTERLEAVED)
    yield from each_or_all("zigzag", [n for n in runs if runs[n].zigzag], total, lambda _: ZIGZAG)
    yield from _few_points(runs, result)
    yield from _duplicates(runs)


def _duplicates(runs: Runs) -> Iterator[Finding]:
    """Noise makes any two injections differ."""
    first: dict[object, str] = {}
    for name, run in runs.items():
        original = first.setdefault((run.scans, run.span_seconds, run.total_counts), name)
        if original != name and run.total_counts:
            message = (
                f"Its signal is the same as that of {original}, so one injection counts twice. "
                "Remove the copy, or look for the file that was meant."
            )
            yield Finding(sample=name, check="duplicate", message=message)


def _few_points(runs: Runs, result: Result) -> Iterator[Finding]:
    """Where most runs have too few, that is the method's doing."""
    points = {name: BASE_WIDTHS * run.peak_scans for name, run in runs.items() if run.peak_scans}

    def message(names: Sequence[str]) -> str:
        is_single = all(group.ions == (0,) for name in names for group in runs[name].groups)
        advice = (
            "Record more often" if is_single else "Scan faster: fewer masses, or a shorter dwell"
        )
        return (
            f"The narrower of the large peaks have about {median(points[n] for n in names):.1f} "
            "scans from foot to foot, where 10 are usual. Areas and spectra are less sure, and "
            f"close compounds may merge. {advice}."
        )

    few = [name for name, count in points.items() if count < LEAST_POINTS]
    if len(few) > max(len(points) / 2, 1):
        yield Finding(sample=None, check="few-points", message=message(few))
        return
    blanks = {sample.name for sample in result.study.samples if sample.type is SampleType.BLANK}
    for name in few:
        if name not in blanks:
            yield Finding(sample=name, check="few-points", message=message([name]))


def _gaps(runs: Runs, result: Result) -> Iterator[Finding]:
    """A gap that every run has is the method's, and is said once."""
    if not any(run.gaps for run in runs.values()):
        return
    leeway = event_leeway(runs)
    columns = {name: column for column, name in enumerate(result.table.samples)}
    times = np.array([feature.rt_seconds for feature in result.table.features])

    def is_among(gap: Gap, gaps: Sequence[Gap]) -> bool:
        return any(abs(gap[0] - a) <= leeway and abs(gap[1] - b) <= leeway for a, b in gaps)

    def message(gaps: Sequence[Gap], names: Sequence[str]) -> str:
        lost = sum(_missing(result, times, columns[n], gaps, runs[n].peak_seconds) for n in names)
        cost = f", which leaves {counted(lost, 'cell')} missing" if lost else ""
        return (
            f"Nothing was recorded from {listed([between(*gap) for gap in gaps])}{cost}. "
            "What elutes then is lost, and a peak at the edge is cut. "
            "Unless the detector was meant to be off, convert or inject the run again."
        )

    first, *others = runs.values()
    common = [g for g in first.gaps if others and all(is_among(g, run.gaps) for run in others)]
    if common:
        yield Finding(sample=None, check="gap", message=message(common, list(runs)))
    for name, run in runs.items():
        if own := [gap for gap in run.gaps if not is_among(gap, common)]:
            yield Finding(sample=name, check="gap", message=message(own, [name]))


def _missing(
    result: Result, times: np.ndarray, column: int, gaps: Sequence[Gap], width: float | None
) -> int:
    """The sample's cells that were not looked for, and were due within a peak's width of a gap."""
    missing = result.table.cells.state[:, column] == State.MISSING
    due = result.alignment.warps[column].restore(times[missing])[:, None]
    starts, ends = np.transpose(gaps)
    return int(((due > starts - (width or 0)) & (due < ends + (width or 0))).any(axis=1).sum())
