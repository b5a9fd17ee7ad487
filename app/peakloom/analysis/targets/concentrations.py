"""From one target's responses to its curves and concentrations."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.analysis.flags import of_type
from peakloom.analysis.targets import sheet
from peakloom.analysis.targets.cautions import Caution, Marks
from peakloom.analysis.targets.curves import curve_through, is_accurate, is_poor, read_off
from peakloom.analysis.targets.settings import TargetSettings
from peakloom.model import Curve, Sample, SampleType, Target
from peakloom.model.arrays import Floats
from peakloom.name_lists import listed, natural_order

MOST_FAILED_CHECKS = 1 / 3  # ICH M10
HOLLOW_RATIO = 3.0  # times what proportion to the lowest standard would give
WEIGHED_TYPES = (SampleType.SAMPLE, SampleType.QC)  # the others' concentrations are of a solution


@dataclass(frozen=True, eq=False, kw_only=True)
class Concentrations:
    """By sample, as `Quantitation` describes them."""

    curves: tuple[Curve, ...]
    in_vial: Floats
    final: Floats
    units: tuple[str | None, ...]
    stated: Floats
    accuracy: Floats


def concentrations_of(
    target: Target,
    samples: Sequence[Sample],
    stated: Floats,
    response: Floats,
    excluded: Collection[str],
    settings: TargetSettings,
    marks: Marks,
) -> Concentrations:
    dilution = sheet.dilutions(samples)
    levels, is_standard = stated / dilution, of_type(samples, SampleType.STANDARD)
    left_out = is_standard & np.array([sample.name in excluded for sample in samples])
    marks.flag(Caution.EXCLUDED, left_out)
    curves = _curves(
        samples,
        np.where(is_standard, levels, np.nan),
        np.where(left_out, np.nan, response),
        settings,
        marks,
    )
    served = _served_by(samples, curves, marks)
    in_vial = np.full(len(samples), np.nan)
    for curve in filter(None, curves.values()):
        own = np.array([used is curve for used in served])
        in_vial[own] = read_off(curve, response[own])
        _flag_range(curve, own, response, in_vial, marks)
        _judge(curve, own, samples, np.where(left_out, np.nan, levels), in_vial, marks)
    with np.errstate(divide="ignore", invalid="ignore"):
        accuracy = np.where(levels > 0, in_vial / levels, np.nan)
    marks.explain(in_vial < 0, "its response is below the curve's intercept")
    in_vial[in_vial < 0] = np.nan
    amounts = [s.amount if s.type in WEIGHED_TYPES else None for s in samples]
    divisor = np.array([1.0 if amount is None else amount or np.nan for amount in amounts])
    marks.explain(np.isnan(divisor) & (in_vial >= 0), "the sheet gives it an amount of 0")
    units = [
        _unit(target, *pair) if curves else None for pair in zip(samples, amounts, strict=True)
    ]
    return Concentrations(
        curves=tuple(filter(None, curves.values())),
        in_vial=in_vial,
        final=in_vial * dilution / divisor,
        units=tuple(units),
        stated=stated,
        accuracy=accuracy,
    )


def _curves(
    samples: Sequence[Sample],
    levels: Floats,
    response: Floats,
    settings: TargetSettings,
    marks: Marks,
) -> dict[str | None, Curve | None]:
    """For each batch that has standards. A standard of 0 is a blank, and in no curve."""
    curves: dict[str | None, Curve | None] = {}
    batches = {sample.batch for sample, level in zip(samples, levels, strict=True) if level > 0}
    for batch in sorted(batches, key=lambda batch: natural_order(batch or "")):
        used = (levels > 0) & (response > 0) & [sample.batch == batch for sample in samples]
        names = [samples[n].name for n in np.flatnonzero(used).tolist()]
        try:
            curves[batch] = curve_through(batch, names, levels[used], response[used], settings)
        except ValueError as error:
            curves[batch] = None
            marks.doubts.append(f"There is no curve{_of(batch)}: {error}.")
    return curves


def _of(batch: str | None) -> str:
    return f" for batch {batch}" if batch else ""


def _served_by(
    samples: Sequence[Sample], curves: dict[str | None, Curve | None], marks: Marks
) -> list[Curve | None]:
    """A batch without standards takes those of no batch, or else the nearest in the sequence."""
    orders = {sample.name: sample.order for sample in samples}
    drawn = list(filter(None, curves.values()))

    def distance(sample: Sample, curve: Curve) -> float:
        known = [order for name in curve.standards if (order := orders[name]) is not None]
        return min(
            (abs(n - sample.order) for n in known if sample.order is not None), default=np.inf
        )

    served, borrowed = [], []
    for sample in samples:
        key = sample.batch if sample.batch in curves else None
        borrowed.append(key not in curves and bool(drawn))
        served.append(
            min(drawn, key=lambda c: distance(sample, c)) if borrowed[-1] else curves.get(key)
        )
    marks.flag(Caution.OTHER_BATCH, marks.has_value & borrowed)
    if curves:
        marks.explain(marks.has_value & [curve is None for curve in served], "there is no curve")
    return served


def _flag_range(
    curve: Curve, own: np.ndarray, response: Floats, in_vial: Floats, marks: Marks
) -> None:
    """A value is within the range if its response or its concentration is. It may be withheld."""
    lost = own & np.isnan(in_vial) & ~np.isnan(response)
    high = own & (response > curve.responses.max()) & (lost | (in_vial > curve.levels.max()))
    low = own & (response < curve.responses.min()) & (lost | (in_vial < curve.levels.min()))
    lowest = curve.levels.argmin()
    hollow = low & (
        in_vial > HOLLOW_RATIO * response * curve.levels[lowest] / curve.responses[lowest]
    )
    undetected = own & ((in_vial < (curve.lod or 0)) | (lost & low) | hollow)
    marks.flag(Caution.BELOW_LOD, undetected)
    marks.flag(Caution.BELOW_LOQ, undetected | (own & (in_vial < (curve.loq or 0))))
    marks.flag(Caution.BELOW_RANGE, low)
    marks.flag(Caution.ABOVE_RANGE, high)
    marks.explain(lost, "the curve turns before it reaches this response")
    marks.explain(hollow, "so far below the standards, the curve gives little but its intercept")
    in_vial[hollow] = np.nan


def _judge(
    curve: Curve,
    own: np.ndarray,
    samples: Sequence[Sample],
    levels: Floats,
    in_vial: Floats,
    marks: Marks,
) -> None:
    known = own & (levels > 0)
    failed = known & ~is_accurate(curve, levels, in_vial)
    marks.flag(Caution.INACCURATE, failed)
    if is_poor(curve):
        marks.flag(Caution.POOR_CURVE, own & marks.has_value)
        marks.doubts.append(
            f"The curve{_of(curve.batch)} does not give back its standards. Look at their peaks, "
            "exclude one that is off, or set targets.curve and targets.weighting."
        )
    clipped = [
        sample.name
        for sample, flags in zip(samples, marks.flags, strict=True)
        if Caution.SATURATED in flags and sample.name in curve.standards
    ]
    if clipped:
        marks.flag(Caution.POOR_CURVE, own & marks.has_value)
        marks.doubts.append(
            f"The curve{_of(curve.batch)} rests on saturated standards: {listed(clipped)}. "
            "Exclude them, or take a weaker ion."
        )
    is_check = of_type(samples, SampleType.CHECK)
    if (failed & is_check).sum() > MOST_FAILED_CHECKS * (known & is_check).sum():
        marks.flag(Caution.FAILED_CHECK, own & marks.has_value)
    if failed.any():
        names = listed([samples[n].name for n in np.flatnonzero(failed).tolist()])
        marks.doubts.append(f"Far from the stated concentration: {names}.")


def _unit(target: Target, sample: Sample, amount: float | None) -> str | None:
    """The standards' concentrations are in the sheet's unit, if it has one."""
    unit = sample.attributes.get(sheet.CONCENTRATION_UNIT) or target.unit
    if amount is None:
        return unit
    return f"{unit or 'concentration'} per {sample.attributes.get(sheet.AMOUNT_UNIT, 'amount')}"
