"""Calibration curves: fitting one, choosing among them, and reading a concentration off."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peakloom.analysis.targets.settings import TargetSettings
from peakloom.model import Curve
from peakloom.model.arrays import Floats

TERMS = {"linear": 2, "quadratic": 3}
POWERS = {"none": 0, "1/x": 1, "1/x2": 2}
GOOD_ERROR = 0.05  # about what repeated injections differ by, so no curve need do better
WORTHWHILE = 1.5  # among a few standards, chance alone makes one curve almost so much better
LEAST_FOR_QUADRATIC = 4, 5  # levels and standards, for auto to tell a bend from scatter
LOD_FACTOR, LOQ_FACTOR = 3.3, 10.0  # ICH Q2
TOLERANCE, LOWEST_TOLERANCE = 0.15, 0.20  # ICH M10, as is the share of standards that may miss
MOST_MISSES = 0.25


def curve_through(
    batch: str | None,
    standards: Sequence[str],
    levels: Floats,
    responses: Floats,
    settings: TargetSettings,
) -> Curve:
    """Raises ValueError with the reason that there is none."""
    shapes = [shape for shape in TERMS if settings.curve in (shape, "auto")]
    count = len(np.unique(levels))
    if count < TERMS[shapes[0]]:
        raise ValueError(
            f"it needs a peak at {TERMS[shapes[0]]} levels, and the standards give {count}"
        )
    if count < LEAST_FOR_QUADRATIC[0] or len(levels) < LEAST_FOR_QUADRATIC[1]:
        shapes = shapes[:1]
    fitted = [
        _fitted(batch, shape, weighting, tuple(standards), levels, responses)
        for shape in shapes
        for weighting in POWERS
        if settings.weighting in (weighting, "auto")
    ]
    curves = [c for c in fitted if np.diff(c.response_at([levels.min(), levels.max()])) > 0]
    if not curves or np.ptp(responses) == 0:
        raise ValueError("the standards' responses do not rise with their concentrations")
    errors = [relative_error(curve) if _is_monotonic(curve) else np.inf for curve in curves]
    enough = max(GOOD_ERROR, WORTHWHILE * min(errors))
    curve = next(c for c, error in zip(curves, errors, strict=True) if not error > enough)
    how = "as set" if len(fitted) == 1 else "the simplest that back-calculates about as well as any"
    error = relative_error(curve)
    figure = f"relative standard error {error:.1%}"
    if not np.isfinite(error):
        figure = "too few standards to test it" if np.isnan(error) else "it misses a standard"
    return replace(curve, choice=f"{how}; {figure}")


def _fitted(
    batch: str | None,
    shape: str,
    weighting: str,
    standards: tuple[str, ...],
    levels: Floats,
    responses: Floats,
) -> Curve:
    """The limits rest on the scatter that the weights imply at the lowest level."""
    scale, terms = levels.max(), TERMS[shape]
    weights = (levels / levels.min()) ** -POWERS[weighting]
    design = np.vander(levels / scale, terms, increasing=True)
    roots = np.sqrt(weights)
    scaled = np.linalg.lstsq(design * roots[:, None], responses * roots)[0]
    a, b, c = np.append(scaled / scale ** np.arange(terms), 0.0)[:3].tolist()
    unexplained = float(weights @ (responses - design @ scaled) ** 2)
    spread = float(weights @ (responses - np.average(responses, weights=weights)) ** 2)
    slope, freedom = b + 2 * c * levels.min(), len(levels) - terms
    unit = float(np.sqrt(unexplained / freedom) / slope) if freedom and slope > 0 else None
    return Curve(
        batch=batch,
        shape=shape,
        weighting=weighting,
        coefficients=(a, b, c),
        r2=1 - unexplained / spread if spread else 0.0,
        lod=None if unit is None else LOD_FACTOR * unit,
        loq=None if unit is None else LOQ_FACTOR * unit,
        limits="none: the standards do not show them"
        if unit is None
        else f"{LOD_FACTOR:g} and {LOQ_FACTOR:g} times the residual deviation over the slope, "
        "at the lowest level",
        choice="",
        standards=standards,
        levels=levels,
        responses=responses,
    )


def read_off(curve: Curve, responses: Floats) -> Floats:
    """On the rising branch, and NaN where a parabola never gets there."""
    a, b, c = curve.coefficients
    with np.errstate(invalid="ignore", divide="ignore"):
        root = np.sqrt(b**2 + 4 * c * (responses - a))
        return np.asarray(2 * (responses - a) / (b + root) if b > 0 else (root - b) / (2 * c))


def relative_error(curve: Curve) -> float:
    """Of the back-calculated standards, over the degrees of freedom; NaN if there are none."""
    freedom = len(curve.levels) - TERMS[curve.shape]
    errors = np.nan_to_num(read_off(curve, curve.responses) / curve.levels - 1, nan=np.inf)
    return float(np.sqrt(np.sum(np.minimum(errors, 1e6) ** 2) / freedom)) if freedom else np.nan


def is_accurate(curve: Curve, levels: Floats, found: Floats) -> np.ndarray:
    tolerance = np.where(levels <= curve.levels.min(), LOWEST_TOLERANCE, TOLERANCE)
    return np.asarray(np.abs(found - levels) <= tolerance * levels)


def is_poor(curve: Curve) -> bool:
    accurate = is_accurate(curve, curve.levels, read_off(curve, curve.responses))
    return bool(np.mean(~accurate) > MOST_MISSES or not _is_monotonic(curve))


def _is_monotonic(curve: Curve) -> bool:
    _, b, c = curve.coefficients
    return bool(min(b + 2 * c * curve.levels.min(), b + 2 * c * curve.levels.max()) > 0)
