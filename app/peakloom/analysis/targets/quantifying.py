"""From a list's measurements and the sheet to each target's quantities, flags and findings."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.analysis.flags import of_type
from peakloom.analysis.targets import sheet
from peakloom.analysis.targets.cautions import Caution, Marks
from peakloom.analysis.targets.concentrations import concentrations_of
from peakloom.analysis.targets.isotopes import isotopologues_of, labelled_atoms
from peakloom.analysis.targets.measurement import Measurement
from peakloom.analysis.targets.settings import TargetSettings
from peakloom.model import (
    NO_PEAK,
    Cells,
    Finding,
    IonTraces,
    Isotopologues,
    Quantitation,
    Sample,
    SampleType,
    State,
    Target,
)
from peakloom.model.arrays import Floats
from peakloom.name_lists import listed

CHECK = "target"
STANDARD_FACTOR = 2.0  # an internal standard may be so many times above or below its usual area
BLANK_SHARE = 0.2  # ICH M10
LEAST_FOR_A_RATIO = 3  # samples, where neither the list nor standards give a qualifier's
LEAST_PERCENT = 0.2  # a qualifier below that is not there
LEAST_UNLABELLED = 0.99


@dataclass(frozen=True, eq=False, kw_only=True)
class Measured:
    """A target with its measurement, as a person has corrected it."""

    target: Target
    measurement: Measurement
    excluded: Collection[str]
    traces: Sequence[IonTraces | None]


@dataclass(frozen=True, eq=False)
class _Areas:
    area: Floats
    isotopologues: Isotopologues | None
    percent: Floats
    usual_percent: Floats
    marks: Marks


def quantify(
    measured: Sequence[Measured], samples: Sequence[Sample], settings: TargetSettings
) -> tuple[tuple[Quantitation, ...], list[Finding]]:
    areas = {one.target.name: _areas(one, samples, settings) for one in measured}
    standards = {one.target.internal_standard for one in measured}
    quantitations = tuple(
        _quantitation(one, areas.__getitem__, one.target.name in standards, samples, settings)
        for one in measured
    )
    findings = [
        Finding(sample=None, check=CHECK, message=f"{name}: {doubt}")
        for name, own in areas.items()
        for doubt in own.marks.doubts
    ]
    return quantitations, findings


def _areas(one: Measured, samples: Sequence[Sample], settings: TargetSettings) -> _Areas:
    found, target = one.measurement, one.target
    marks = Marks(found.flags, found.reasons, ~np.isnan(found.area[:, 0]), doubts=found.doubts)
    _describe_signal(found, samples, marks)
    if target.formula:
        cluster = isotopologues_of(target, found.area, settings.tracer, settings.tracer_purity)
        _judge_cluster(cluster, labelled_atoms(target, settings.tracer), samples, settings, marks)
        if target.qualifiers:
            marks.notes.append("Its qualifiers are not used, since a label moves them too.")
        return _Areas(cluster.total_area, cluster, np.empty((len(samples), 0)), np.empty(0), marks)
    area = found.area[:, 0].clip(0)
    percent = found.percent
    return _Areas(
        area, None, percent, _judge_qualifiers(one, percent, samples, settings, marks), marks
    )


def _describe_signal(found: Measurement, samples: Sequence[Sample], marks: Marks) -> None:
    if "sim" in found.signals:
        marks.notes.append("Measured in selected-ion (SIM) data.")
    by_reason: dict[str | None, list[str]] = {}
    for sample in np.flatnonzero(found.state == State.MISSING).tolist():
        by_reason.setdefault(found.reasons[sample], []).append(samples[sample].name)
    if names := [name for group in by_reason.values() for name in group]:
        reason, most = max(by_reason.items(), key=lambda pair: len(pair[1]))
        where = "every sample" if len(names) == len(samples) else listed(names)
        example = "" if len(most) == len(names) else f"in {most[0]}, "
        marks.doubts.append(f"Missing in {where}: {example}{reason}.")


def _judge_qualifiers(
    one: Measured,
    percent: Floats,
    samples: Sequence[Sample],
    settings: TargetSettings,
    marks: Marks,
) -> Floats:
    """Returns what each was checked against: the list, else the standards, else the samples."""
    kept = np.array([sample.name not in one.excluded for sample in samples])
    is_standard = of_type(samples, SampleType.STANDARD) & kept
    is_real, usual = ~of_type(samples, SampleType.BLANK), []
    for (mz, in_list), found in zip(one.target.qualifiers, percent.T, strict=True):
        known = ~np.isnan(found)
        witnesses = is_standard & known if (is_standard & known).any() else is_real & known
        enough = (is_standard & known).any() or witnesses.sum() >= LEAST_FOR_A_RATIO
        usual.append(in_list or (float(np.median(found[witnesses])) if enough else np.nan))
        off = np.abs(found - usual[-1]) > settings.qualifier_tolerance / 100 * usual[-1]
        marks.flag(Caution.QUALIFIER, off | ((found < LEAST_PERCENT) & (in_list is None)))
        if marks.has_value.any() and not known.any():
            marks.doubts.append(f"The qualifier m/z {mz:g} was not recorded, so it is not checked.")
        elif known.any() and np.isnan(usual[-1]):
            marks.notes.append(f"To have m/z {mz:g} checked, list its percentage: {mz:g}:30.")
    return np.array(usual)


def _judge_cluster(
    cluster: Isotopologues,
    atoms: int,
    samples: Sequence[Sample],
    settings: TargetSettings,
    marks: Marks,
) -> None:
    lacking = np.isnan(cluster.area[:, : atoms + 1]) & marks.has_value[:, None]
    marks.flag(Caution.INCOMPLETE_CLUSTER, lacking.any(axis=1))
    if lacking.any():
        masses = listed([f"{mz:g}" for mz in cluster.mz[: atoms + 1][lacking.any(axis=0)]])
        marks.doubts.append(
            f"The method did not follow m/z {masses}, so the fractions are of part of the cluster, "
            "and there is no mean enrichment."
        )
    unlabelled = cluster.corrected[:, 0]
    controls = sheet.unlabelled(samples, settings.unlabelled) & ~np.isnan(unlabelled)
    names = listed([samples[n].name for n in np.flatnonzero(controls).tolist()])
    if not controls.any():
        marks.notes.append("With no unlabelled control, interference would go unseen.")
    elif (typical := np.median(unlabelled[controls])) < LEAST_UNLABELLED:
        marks.flag(Caution.INTERFERENCE, marks.has_value)
        excess = cluster.mz[1 + np.nan_to_num(cluster.corrected[controls, 1:]).sum(axis=0).argmax()]
        marks.doubts.append(
            f"The unlabelled controls ({names}) correct to an M+0 of {typical:.3f}, not 1, mostly "
            f"through m/z {excess:g}. Look for another ion, saturation or a wrong formula."
        )
    else:
        marks.flag(Caution.INTERFERENCE, controls & (unlabelled < LEAST_UNLABELLED))
        marks.notes.append(f"The unlabelled controls ({names}) correct to an M+0 of {typical:.3f}.")


def _quantitation(
    one: Measured,
    areas_of: Callable[[str], _Areas],
    is_standard: bool,
    samples: Sequence[Sample],
    settings: TargetSettings,
) -> Quantitation:
    target, found, own = one.target, one.measurement, areas_of(one.target.name)
    marks, response = own.marks, own.area
    if name := target.internal_standard:
        response = own.area / _divisor(areas_of(name), samples, marks) * sheet.spiked(samples, name)
    stated = np.full(len(samples), np.nan)
    if is_standard:
        marks.flag(Caution.WEAK_STANDARD, _against_usual(own.area, samples) < 1 / STANDARD_FACTOR)
    else:
        stated = sheet.stated(samples, target.name)
        _judge_blanks(own.area, samples, stated, marks)
    amounts = concentrations_of(target, samples, stated, response, one.excluded, settings, marks)
    return Quantitation(
        target=target,
        cells=Cells(
            state=found.state,
            peak=np.full(len(samples), NO_PEAK),
            rt_seconds=found.rt_seconds,
            area=own.area,
            height=found.height,
            start_seconds=found.start_seconds,
            end_seconds=found.end_seconds,
        ),
        response=response,
        in_vial=amounts.in_vial,
        concentration=amounts.final,
        units=amounts.units,
        stated=amounts.stated,
        accuracy=amounts.accuracy,
        qualifier_percent=own.percent,
        usual_percent=own.usual_percent,
        flags=tuple(map(tuple, marks.flags)),
        signals=tuple(found.signals),
        reasons=tuple(marks.reasons),
        curves=amounts.curves,
        isotopologues=own.isotopologues,
        notes=(*marks.doubts, *marks.notes),
        traces=one.traces,
    )


def _against_usual(area: Floats, samples: Sequence[Sample]) -> Floats:
    """Over the median of the standards, or else of all but the blanks, which may go without it.

    Sensitivity differs between batches, so one that has such witnesses goes by its own.
    """
    is_blank, found = of_type(samples, SampleType.BLANK), area > 0
    witnesses = found & of_type(samples, SampleType.STANDARD)
    least = 1 if witnesses.any() else LEAST_FOR_A_RATIO
    witnesses = witnesses if witnesses.any() else found & ~is_blank
    usual = np.full(len(area), np.median(area[witnesses]) if witnesses.any() else np.inf)
    batches = np.array([sample.batch or "" for sample in samples])
    for own in (batches == batch for batch in np.unique(batches)):
        if (witnesses & own).sum() >= least:
            usual[own] = np.median(area[witnesses & own])
    return np.where(is_blank & ~found, np.nan, np.nan_to_num(area) / usual)


def _divisor(standard: _Areas, samples: Sequence[Sample], marks: Marks) -> Floats:
    share, found = _against_usual(standard.area, samples), standard.area > 0
    marks.flag(Caution.WEAK_STANDARD, (share < 1 / STANDARD_FACTOR) | (marks.has_value & ~found))
    flagged = [bool(set(flags) - {Caution.WEAK_STANDARD}) for flags in standard.marks.flags]
    marks.flag(
        Caution.DOUBTFUL_STANDARD, marks.has_value & found & ((share > STANDARD_FACTOR) | flagged)
    )
    marks.explain(marks.has_value & ~found, "its internal standard has no peak")
    return np.where(found, standard.area, np.nan)


def _judge_blanks(area: Floats, samples: Sequence[Sample], stated: Floats, marks: Marks) -> None:
    """Each batch goes by its own blanks, if it has some. A blank is flagged with what it spoils.

    A standard of 0 is one too, and may be the only one to show what an internal standard brings.
    """
    is_blank = of_type(samples, SampleType.BLANK) | (stated == 0)
    batches = np.array([sample.batch or "" for sample in samples])
    for batch in np.unique(batches):
        own = batches == batch
        blanks = is_blank & own if (is_blank & own).any() else is_blank
        spoiled = own & ~is_blank & (BLANK_SHARE * area < np.nanmax(area[blanks], initial=0))
        dirty = blanks & (area > BLANK_SHARE * area[spoiled].min(initial=np.inf))
        marks.flag(Caution.BLANK, spoiled | dirty)
