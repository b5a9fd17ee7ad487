"""Section 4.1 of the paper: split the samples, align each subset, and join the subsets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from peakloom import NO_PEAK, Alignment, Context, PeakList, PeakloomError, Study
from peakloom_plugins.aligners.qpmass import Settings
from peakloom_plugins.aligners.qpmass.clustering import align_along_tree, distances, split
from peakloom_plugins.aligners.qpmass.drift import fit_warps
from peakloom_plugins.aligners.qpmass.matching import Scoring
from peakloom_plugins.aligners.qpmass.series import Series, ions_in_use
from peakloom_plugins.compiled import Array
from peakloom_plugins.peak_shapes import size_of
from peakloom_plugins.quantifiers.rows import member_values

SUBSET_SIZE = 20  # the work within a subset grows with the square of this
CLUSTERING_PEAKS = 200  # a sample's largest: enough to tell its kind, since every pair is compared


def align(study: Study, settings: Settings, context: Context) -> Alignment:
    scoring = Scoring(
        float(settings.gap), float(settings.tolerance), float(settings.cutoff_seconds)
    )
    positions, samples, largest = zip(
        *(_prepare(peaks, settings) for peaks in study.peak_lists), strict=True
    )
    if empty := sum(np.count_nonzero(np.diff(sample.offsets) == 0) for sample in samples):
        context.warn(
            f"{empty:,} peaks have no ion from qpmass.mz_min={settings.mz_min} to "
            f"qpmass.mz_max={settings.mz_max}, so they match no other peak."
        )
    groups = _groups(study) if settings.subset_by == "group" else None
    distance = distances(largest, scoring, context)
    subsets = groups or split(distance, settings.subsets or math.ceil(len(samples) / SUBSET_SIZE))

    tasks = [([samples[s] for s in subset], distance[np.ix_(subset, subset)]) for subset in subsets]
    work = partial(_align_subset, scoring, settings.peak_threshold)
    rows, references, dropped = zip(*context.map(work, tasks), strict=True)
    joined = align_along_tree(references, distances(references, scoring, context), scoring)

    members = np.full((len(joined), len(samples)), NO_PEAK)
    first_row = 0
    for subset, own_rows, column in zip(subsets, rows, joined.T, strict=True):
        position = np.concatenate([*(positions[s] for s in subset), [NO_PEAK]])
        present = np.flatnonzero(column != NO_PEAK)
        members[np.ix_(present, subset)] = position[own_rows[column[present] - first_row]]
        first_row += len(own_rows)
    return Alignment(
        samples=study.names,
        members=members,
        warps=fit_warps(member_values(study, members, "rt_seconds")),
        estimates={
            "subsets": len(subsets),
            "rt_tolerance_seconds": scoring.tolerance,
            "peaks_below_threshold": sum(dropped),
        },
    )


def _prepare(peaks: PeakList, settings: Settings) -> tuple[Array, Series, Series]:
    """The positions of the peaks in order of time, those peaks, and the largest of them."""
    order = np.argsort(peaks.rt_seconds, kind="stable")
    order = order[[not peaks[n].ignored for n in order]]
    spectra = [ions_in_use(peaks[n].spectrum, settings) for n in order]
    series = Series.of(peaks.rt_seconds[order], spectra)
    by_size = np.argsort([-size_of(peaks[n]) for n in order], kind="stable")
    return order, series, series.take(np.sort(by_size[:CLUSTERING_PEAKS]))


def _groups(study: Study) -> list[Array]:
    """Samples with no group form one subset."""
    groups = np.array([sample.group or "" for sample in study.samples])
    if (groups == "").all():
        raise PeakloomError(
            "qpmass.subset_by=group needs groups, and no sample has one. Give a sample sheet "
            "with a column `group`."
        )
    return [np.flatnonzero(groups == group) for group in np.unique(groups)]


def _align_subset(
    scoring: Scoring, peak_threshold: float, task: tuple[Sequence[Series], Array]
) -> tuple[Array, Series, int]:
    """The rows that pass the threshold, their consensus sample, and how many peaks did not."""
    samples, distance = task
    rows = align_along_tree(samples, distance, scoring)
    found = np.count_nonzero(rows != NO_PEAK, axis=1)
    kept = found / len(samples) >= peak_threshold
    return rows[kept], Series.join(samples).averaged(rows[kept]), int(found[~kept].sum())
