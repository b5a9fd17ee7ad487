"""What the study as a whole knows of each compound: its time, spectrum and shape."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from peakloom import Feature, Peak, Spectrum
from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.masses import group_masses
from peakloom_plugins.peak_shapes import size_of, width_seconds
from peakloom_plugins.quantifiers.auto.medians import chosen_medians, medians
from peakloom_plugins.traces.detector import Detector
from peakloom_plugins.traces.flanks import continue_flanks

STEPS_IN_WIDTH = 10
FRONT_WIDTHS, TAIL_WIDTHS = 5, 12  # the reach of a template to either side of its apex
APEX_STEP = FRONT_WIDTHS * STEPS_IN_WIDTH
TEMPLATE_WIDTHS = np.arange(-APEX_STEP, TAIL_WIDTHS * STEPS_IN_WIDTH + 1) / STEPS_IN_WIDTH
MOST_PROFILES = 9
FIT_IONS = 24
TELLING_IONS = 6
LEAST_LEVEL = 5e-4  # of the apex
LEAST_SHARE = 1e-4
NEIGHBOUR_ERROR = 0.05  # of a neighbour's signal is left after subtracting it


class Consensus(NamedTuple):
    """Rows in order of time.

    `spectrum[row, ion]` is over the masses `mass`, with a base peak of 1, and `height`
    that base peak's typical height. `template[row]` is the shape at `TEMPLATE_WIDTHS` from the
    apex. `ions[row]` are those that the row is measured on, with -1 for none.
    """

    rt: Array
    width: Array
    height: Array
    mass: Array
    spectrum: Array
    template: Array
    ions: Array


class Shape(NamedTuple):
    """One row's part of `Consensus`."""

    width: float
    height: float
    template: Array


def shape_of(peaks: Sequence[Peak], usual_width: float) -> Shape:
    typical = _typical_peaks(peaks)
    width = _median([width_seconds(peak) for peak in typical], usual_width)
    return Shape(width, median(map(_base_height, typical)), template_of(typical, width))


def build_consensus(
    features: Sequence[Feature], shapes: Sequence[Shape], tolerance: float | None
) -> Consensus:
    """Every feature must have a spectrum."""
    spectra = [feature.spectrum for feature in features if feature.spectrum]
    mz = np.concatenate([spectrum.mz for spectrum in spectra])
    ion = group_masses(mz, tolerance)
    mass = np.bincount(ion, mz) / np.bincount(ion)
    table = np.zeros((len(spectra), len(mass)), np.float32)
    owner = np.repeat(np.arange(len(spectra)), list(map(len, spectra)))
    np.add.at(table, (owner, ion), np.concatenate([spectrum.intensity for spectrum in spectra]))
    table /= table.max(axis=1, keepdims=True)
    width, height, template = map(np.array, zip(*shapes, strict=True))
    rt = np.array([feature.rt_seconds for feature in features])
    return Consensus(rt, width, height, mass, table, template, np.empty((len(rt), 0), np.int64))


def _typical_peaks(peaks: Sequence[Peak]) -> list[Peak]:
    """Spread over the larger two thirds: the smallest are noisy, and the largest overloaded."""
    ranked = sorted(peaks, key=size_of, reverse=True)[: max(2 * len(peaks) // 3, 3)]
    count = min(len(ranked), MOST_PROFILES)
    return [ranked[n * (len(ranked) - 1) // max(count - 1, 1)] for n in range(count)]


def _median(values: list[float], otherwise: float) -> float:
    known = [value for value in values if value > 0]
    return float(median(known)) if known else otherwise


def _base_height(peak: Peak) -> float:
    if not peak.spectrum or (total := peak.spectrum.intensity.sum()) <= 0:
        return 0.0
    share = 1.0 if peak.quant_mz else peak.spectrum.intensity.max() / total
    return float(share * (peak.height or total))


def template_of(peaks: Sequence[Peak], width: float) -> Array:
    """The median of the peaks' profiles, each on the scale of its own width; or a Gaussian."""
    shapes = []
    for peak in peaks:
        if (profile := peak.profile) and profile.intensity.max(initial=0) > 0:
            seconds = peak.rt_seconds + TEMPLATE_WIDTHS * _median([width_seconds(peak)], width)
            positions = (seconds - profile.first_seconds) / profile.step_seconds
            shapes.append(_resample(profile.intensity.astype(float), positions))
    shape = medians(np.array(shapes), 0) if shapes else np.zeros(1)
    shape = shape / top if (top := shape.max()) > 0 else 0.5 ** ((2 * TEMPLATE_WIDTHS) ** 2)
    return np.where(shape > LEAST_LEVEL, shape, 0)


@kernel
def _resample(values: Array, positions: Array) -> Array:
    """Catmull-Rom interpolation of square roots, which follows even a peak of three scans."""
    roots, top = np.zeros(len(values) + 4), 0.0
    for t in range(len(values)):
        roots[t + 2], top = np.sqrt(max(values[t], 0.0)), max(top, values[t])
    result = np.zeros(len(positions))
    for n in range(len(positions)):
        if -1 < positions[n] < len(values):
            t = int(positions[n] + 1)
            f, a, b, c, d = positions[n] + 1 - t, roots[t], roots[t + 1], roots[t + 2], roots[t + 3]
            root = b + f * (c - a + f * (2 * a - 5 * b + 4 * c - d + f * (3 * (b - c) + d - a))) / 2
            result[n] = max(root, 0.0) ** 2 / top
    return result


def pairs_within(rt: Array, before: Array, after: Array) -> tuple[Array, Array]:
    """Each row in turn, with every other one that lies within so many seconds of it."""
    low, high = np.searchsorted(rt, rt - before), np.searchsorted(rt, rt + after)
    row = np.repeat(np.arange(len(rt)), high - low)
    other = np.arange(len(row)) + (high - np.cumsum(high - low))[row]
    return row[row != other], other[row != other]


def interference(rows: Consensus) -> Array:
    """`[row, ion]`: what all other rows typically add under a row's peak."""
    total = np.zeros(rows.spectrum.shape, np.float32)
    source, row = pairs_within(rows.rt, FRONT_WIDTHS * rows.width, TAIL_WIDTHS * rows.width)
    shapes = _templates_at(rows, source, row, np.array([-0.5, 0, 0, 0.5]))
    _add_rows(total, row, shapes.mean(axis=1) * rows.height[source], rows.spectrum, source)
    return total


def with_clean_flanks(rows: Consensus) -> Consensus:
    """Take out of each template what belongs to a neighbour of like spectrum.

    Runs in which that neighbour was not found leave it as a hump on this row's flank.
    """
    template, covered = rows.template.copy(), np.zeros(rows.template.shape)
    own, near = pairs_within(rows.rt, FRONT_WIDTHS * rows.width, FRONT_WIDTHS * rows.width)
    levels = rows.height[near] / np.maximum(rows.height[own], 1e-30) * _likeness(rows, own, near)
    own, near, levels = own[levels > 0], near[levels > 0], levels[levels > 0]
    np.add.at(covered, own, levels[:, None] * _templates_at(rows, near, own, TEMPLATE_WIDTHS))
    left, right = (
        np.maximum(np.count_nonzero(flank > 0.5, axis=1) - 0.5, 1.0)
        for flank in (template[:, : APEX_STEP + 1], template[:, APEX_STEP:])
    )
    for row in np.flatnonzero(covered.any(axis=1)).tolist():
        continue_flanks(template[row], covered[row], float(APEX_STEP), left[row], right[row])
    return rows._replace(template=np.where(template > LEAST_LEVEL, template, 0))


def signal_under(rows: Consensus, own: Array, other: Array) -> Array:
    """For each pair, what the other row adds to most of a row's ions, on that one's template."""
    shapes = _templates_at(rows, other, own, TEMPLATE_WIDTHS)
    return np.asarray(_likeness(rows, own, other)[:, None] * shapes)


def _likeness(rows: Consensus, own: Array, other: Array) -> Array:
    """For each pair, the other row's typical share of a row's strongest ions, against its own."""
    distinct, place = np.unique(own, return_inverse=True)
    row, ion = np.nonzero(rows.spectrum[distinct] > 0)
    shape = len(distinct), TELLING_IONS
    ions = _best_ions(row, ion, rows.spectrum[distinct[row], ion], shape)[place]
    share = rows.spectrum[own[:, None], ions] * (ions >= 0)
    return chosen_medians(rows.spectrum[other[:, None], ions] / np.maximum(share, 1e-30), share > 0)


def _templates_at(rows: Consensus, source: Array, row: Array, widths: Array) -> Array:
    """For each pair, the source's template at so many of the row's widths from the row's apex."""
    seconds = (rows.rt[row] - rows.rt[source])[:, None] + np.outer(rows.width[row], widths)
    last = len(TEMPLATE_WIDTHS) - 1
    position = np.clip(APEX_STEP + STEPS_IN_WIDTH * seconds / rows.width[source, None], 0, last)
    step = np.minimum(position.astype(int), last - 1)
    low, high = rows.template[source[:, None], step], rows.template[source[:, None], step + 1]
    return np.asarray(low + (position - step) * (high - low))


@kernel
def _add_rows(total: Array, target: Array, factor: Array, values: Array, source: Array) -> None:
    for n in range(len(target)):
        for column in range(total.shape[1] if factor[n] else 0):
            total[target[n], column] += factor[n] * values[source[n], column]


def with_variants(
    rows: Consensus, variants: Mapping[tuple[int, int], Spectrum], tolerance: float | None
) -> tuple[Consensus, dict[tuple[int, int], Array]]:
    """The rows with room for the variants' masses, and the variants as rows of that kind."""
    if not variants:
        return rows, {}
    mz = np.concatenate([rows.mass, *(spectrum.mz for spectrum in variants.values())])
    ion = group_masses(mz, tolerance)
    mass = np.bincount(ion, mz) / np.bincount(ion)
    sizes = np.cumsum([len(rows.mass), *map(len, variants.values())])
    old, *new = np.split(ion, sizes[:-1])
    table = np.zeros((len(mass), len(rows.rt)), np.float32)
    np.add.at(table, old, rows.spectrum.T)
    dense = {
        cell: (np.bincount(own, s.intensity, len(mass)) / s.intensity.max()).astype(np.float32)
        for (cell, s), own in zip(variants.items(), new, strict=True)
    }
    return rows._replace(mass=mass, spectrum=np.ascontiguousarray(table.T)), dense


def with_ions(
    rows: Consensus, variants: Mapping[tuple[int, int], Array], detector: Detector
) -> Consensus:
    """Measure each row on the ions that stand clearest of noise and neighbours, in any variant."""
    most = rows.spectrum.copy()
    for (varied, _), spectrum in variants.items():
        np.maximum(most[varied], spectrum, out=most[varied])
    row, ion = np.nonzero(most > 0)
    own, others = most[row, ion] * np.maximum(rows.height, 1e-9)[row], interference(rows)[row, ion]
    noise = detector.constant + detector.shot * (own + others) + (NEIGHBOUR_ERROR * others) ** 2
    count = min(FIT_IONS, len(rows.mass))
    return rows._replace(ions=_best_ions(row, ion, own / np.sqrt(noise), (len(most), count)))


def _best_ions(row: Array, ion: Array, merit: Array, shape: tuple[int, int]) -> Array:
    """From merits that are listed by row, each row's best ions in order, and then -1."""
    best, rank = np.full(shape, -1), np.arange(len(row)) - np.searchsorted(row, row)
    kept = rank < shape[1]
    best[row[kept], rank[kept]] = ion[np.lexsort((-merit, row))[kept]]
    return best
