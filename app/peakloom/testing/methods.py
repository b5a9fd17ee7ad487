"""The contracts of processors, aligners, revisers, quantifiers and exporters."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from peakloom.extensions.contract import checked_alignment, checked_table
from peakloom.hookspecs import Aligner, Context, Exporter, Plugin, Processor, Quantifier, Reviser
from peakloom.model import NO_PEAK, Alignment, FeatureTable, PeakList, PeakloomError, Result, State
from peakloom.numerics import integrate
from peakloom.testing.verdicts import answer, require, rule
from peakloom.workflow.intake.samples import PEAK_FIELDS
from peakloom.workflow.pipeline.small_study import simulated_result

AREA_TOLERANCE = 1e-4  # profiles are stored in single precision


def check_method(plugin: Plugin[Any], settings: Any) -> None:
    result = simulated_result()
    study, context = result.study, Context()
    task = "work on a study in which one sample has no peaks"
    if isinstance(plugin, Processor):
        _check_processor(plugin, settings, result)
    elif isinstance(plugin, Aligner):
        alignment = answer(partial(plugin.align, study, settings, context), Alignment, task)
        _check_alignment(alignment, result)
        for peaks, column in zip(study.peak_lists, alignment.members.T, strict=True):
            used = (peaks[position] for position in column if position != NO_PEAK)
            require(not any(peak.ignored for peak in used), "it must leave `ignored` peaks out")
    elif isinstance(plugin, Reviser):
        revise = partial(plugin.revise, study, result.alignment, settings, context)
        _check_alignment(answer(revise, Alignment, task), result)
    elif isinstance(plugin, Quantifier):
        quantify = partial(plugin.quantify, study, result.alignment, settings, context)
        _check_table(answer(quantify, FeatureTable, task), result)
    elif isinstance(plugin, Exporter):
        _check_exporter(plugin, settings, result)


def _check_processor(plugin: Processor[Any], settings: Any, result: Result) -> None:
    for run, what in ((result.study.runs[0], "a run"), (result.study.runs[-1], "a flat run")):
        assert run is not None
        find = partial(plugin.find_peaks, run, settings, Context())
        for peak in answer(find, PeakList, f"find the peaks of {what}"):
            inside = run.rt_seconds[0] <= peak.rt_seconds <= run.rt_seconds[-1]
            require(inside, "a peak's time is in seconds, and lies within its run")
            for need in plugin.gives & PEAK_FIELDS.keys():
                given = getattr(peak, PEAK_FIELDS[need]) is not None
                require(given, f"its `gives` promises {need}, but a peak has none")


def _check_alignment(alignment: Alignment, result: Result) -> None:
    with rule("its alignment must fit the study"):
        checked_alignment(alignment, result.study)


def _check_table(table: FeatureTable, result: Result) -> None:
    with rule("its table must fit the study"):
        checked_table(table, result.study)
    times, cells = [feature.rt_seconds for feature in table.features], table.cells
    require(times == sorted(times), "a table's features are in order of time")
    detected = cells.state == State.DETECTED
    require((cells.peak[detected] != NO_PEAK).all(), "a detected cell names its peak")
    for row, profiles in enumerate(table.profiles or ()):
        area = integrate(profiles, cells.start_seconds[row], cells.end_seconds[row])
        both = np.isfinite(area) & np.isfinite(cells.area[row])
        agree = np.allclose(area[both], cells.area[row, both], AREA_TOLERANCE)
        require(agree, "a cell's area is what `peakloom.integrate` gives for its profile")


def _check_exporter(plugin: Exporter[Any], settings: Any, result: Result) -> None:
    unnamed = tuple(replace(feature, name=None) for feature in result.table.features)
    for each in (result, replace(result, table=replace(result.table, features=unnamed))):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "export")
            with rule(
                "it must write a result, and may refuse one without names with a PeakloomError"
            ):
                try:
                    plugin.write(each, path, settings, Context())
                except PeakloomError:
                    if each is result:
                        raise
                    continue
            written = list(Path(folder).iterdir())
            require(written == [path], "it must make one file or folder, at `path`")
