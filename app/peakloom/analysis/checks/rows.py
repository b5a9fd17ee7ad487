"""Rows to read with care, and raw peaks that have no row."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from peakloom.analysis.checks.facts import RunFacts
from peakloom.analysis.checks.wording import at, counted
from peakloom.model import Feature, FeatureTable, Finding, Flag, State
from peakloom.name_lists import listed
from peakloom.numerics.acquisition.scan_lists import Flags

Runs = Mapping[str, RunFacts]

# A flat top stays a little below the ceiling once the baseline is taken off.
AT_CEILING = 0.95
LEAST_LISTED = 0.5  # a whole list may well leave out the solvent, reagents and bleed
NOTABLE_SHARE = 0.05  # any rich study has a few small rows that overlap, and their flags suffice
UNSURE_BASELINE = 0.1  # of an area


def with_row_flags(table: FeatureTable, runs: Runs) -> FeatureTable:
    marks = {
        Flag.SATURATED: np.asarray(_any_ion_cut(table, runs).any(axis=1)),
        Flag.VARYING_SPECTRUM: np.array([_varies(feature) for feature in table.features]),
        Flag.UNSURE_BASELINE: _unsure_baselines(table),
    }
    features = []
    for row, feature in enumerate(table.features):
        flags = tuple(flag for flag, is_set in marks.items() if is_set[row])
        features.append(replace(feature, flags=feature.flags + flags) if flags else feature)
    return replace(table, features=tuple(features))


def _varies(feature: Feature) -> bool:
    return bool(feature.quality.get("varying_spectrum")) or _is_labelled(feature)


def _is_labelled(feature: Feature) -> bool:
    return bool(feature.quality.get("summed_cluster"))


def _unsure_baselines(table: FeatureTable) -> Flags:
    """By row. A cell that a person has integrated is as they want it."""
    cells = table.cells
    is_measured = np.isin(cells.state, (State.DETECTED, State.BACKFILLED))
    is_unsure = cells.quality.get("baseline_doubt", 0) > np.float32(UNSURE_BASELINE)
    return np.asarray((is_measured & is_unsure).any(axis=1))


def _any_ion_cut(table: FeatureTable, runs: Runs) -> Flags:
    """As the quantifier says. In a run where it saw no ceiling, the measured ion is judged."""
    cells = table.cells
    said = (cells.quality.get("saturated", 0) == np.float32(1)) & (cells.state >= State.DETECTED)
    return np.where(said.any(axis=0), said, _measured_ion_cut(table, runs))


def _measured_ion_cut(table: FeatureTable, runs: Runs) -> Flags:
    """Cells that reach the ceiling, with their apex where the run was at it."""
    cells, cut = table.cells, np.zeros(table.cells.state.shape, bool)
    for column, name in enumerate(table.samples):
        if (run := runs.get(name)) and run.ceiling_counts and run.cut_seconds:
            rows = np.flatnonzero(cells.height[:, column] >= AT_CEILING * run.ceiling_counts)
            apexes, (starts, ends) = (
                cells.rt_seconds[rows, column, None],
                np.array(run.cut_seconds).T,
            )
            cut[rows, column] = ((starts <= apexes) & (apexes <= ends)).any(axis=1)
    return np.asarray(cut & (cells.state >= State.DETECTED))


def row_findings(table: FeatureTable, runs: Runs) -> Iterator[Finding]:
    yield from _saturation(table, runs)
    if labelled := _if_notable(table, _is_labelled):
        message = (
            f"The isotope pattern differs between samples in {_named(labelled)}, as after "
            "labelling. Their areas follow the sum of the quantifier ion's cluster, and will not "
            "match that ion's own trace. If nothing was labelled, look for an overlap."
        )
        yield Finding(sample=None, check="labelled", message=message)
    if varying := _if_notable(table, lambda f: _varies(f) and not _is_labelled(f)):
        message = (
            f"The spectrum differs much between samples in {_named(varying)}. Such a row may "
            "hold two compounds. Compare its samples' spectra before you use its areas or name."
        )
        yield Finding(sample=None, check="varying-spectrum", message=message)
    if unsure := list(compress(table.features, _unsure_baselines(table))):
        message = (
            f"The baseline is unsure under {_named(unsure)}, on a tail, on a hump or beside a "
            f"larger peak. In some sample, over {UNSURE_BASELINE:.0%} of the area hangs on how it "
            "is drawn. Each has the flag unsure-baseline. Look at those that matter, and integrate "
            "them by hand if you disagree."
        )
        yield Finding(sample=None, check="unsure-baseline", message=message)
    yield from _partial_lists(runs)
    yield from _unexplained(table, runs)


def _if_notable(table: FeatureTable, chosen: Callable[[Feature], bool]) -> list[Feature]:
    """The chosen rows, if they are a fair share of the rows or of the area."""
    rows = [row for row, feature in enumerate(table.features) if chosen(feature)]
    if not rows:
        return []
    area = np.nansum(table.cells.area, axis=1)
    notable = len(rows) > NOTABLE_SHARE * len(area) or area[rows].sum() > NOTABLE_SHARE * area.sum()
    return [table.features[row] for row in rows] * bool(notable)


def _named(features: Sequence[Feature]) -> str:
    numbers = listed([str(feature.number) for feature in features])
    return f"feature {numbers}" if len(features) == 1 else f"features {numbers}"


def _saturation(table: FeatureTable, runs: Runs) -> Iterator[Finding]:
    """A row that is measured on an ion below the ceiling is right, and its flag is enough."""
    cut = _any_ion_cut(table, runs) & _measured_ion_cut(table, runs)
    for column in np.flatnonzero(cut.any(axis=0)).tolist():
        features = [table.features[row] for row in np.flatnonzero(cut[:, column]).tolist()]
        what = "measured ion" if any(feature.quant_mz for feature in features) else "signal"
        message = (
            f"The detector cut off the {what} of {_named(features)}, so the area is too "
            "small, or else estimated from the flanks and other ions. Dilute the sample or raise "
            "the split, if that area matters."
        )
        yield Finding(sample=table.samples[column], check="saturated", message=message)


def _partial_lists(runs: Runs) -> Iterator[Finding]:
    for name, run in runs.items():
        if run.listed and run.listed[0] < LEAST_LISTED * run.listed[1]:
            message = (
                "Its peaks come from an imported list, which explains little of its run: it has "
                f"{run.listed[0]} of the {counted(run.listed[1], 'large peak')} there. Check that "
                "the list is this run's, and its unit of time. To find the peaks in the run "
                "instead, choose a processor: --processor auto."
            )
            yield Finding(sample=name, check="partial-list", message=message)


def _unexplained(table: FeatureTable, runs: Runs) -> Iterator[Finding]:
    """A peak that a person has since integrated is explained."""
    cells = table.cells
    for column, name in enumerate(table.samples):
        if name not in runs or not runs[name].unexplained:
            continue
        manual = cells.state[:, column] == State.MANUAL
        starts, ends = cells.start_seconds[manual, column], cells.end_seconds[manual, column]
        places = [
            at(time) + f" on m/z {mz}" * bool(mz)
            for time, mz in runs[name].unexplained
            if not ((starts <= time) & (time <= ends)).any()
        ]
        if places:
            message = (
                f"The table lacks most or all of {counted(len(places), 'large peak')} in the raw "
                f"signal, at {listed(places)}. Look at the chromatogram there. If it matters, "
                "integrate it by hand or try other settings. If it is the solvent, leave it out "
                "with the processor's time range."
            )
            yield Finding(sample=name, check="unexplained-peak", message=message)
