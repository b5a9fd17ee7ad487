"""From every sample's ion heights: each row's quantifier ion, and each cell's height on it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array
from peakloom_plugins.quantifiers.auto.agreement import (
    RATIO_SCATTER,
    UNSEEN_VARIANCE,
    agreed_amounts,
    ratio_drifts,
)
from peakloom_plugins.quantifiers.auto.clusters import (
    LEAST_MOVED,
    cluster_matrix,
    departure,
    is_relabelled,
)
from peakloom_plugins.quantifiers.auto.medians import medians, upper_quartiles

SURE = 3.0  # deviations
COVER_DOUBT = 0.15  # of the neighbours' signal, whose own amounts and spectra are estimates too
BURIED_DOUBT = 0.3
MEASURABLE_SNR = 13.0  # in the row's better cells, over all its ions
STRONG_SNR = 40.0  # in any one cell
# What each fault of a quantifier ion is taken to cost, as a relative error of its area.
NEIGHBOUR_COST = 0.6  # for all of its signal being a neighbour's
WEAK_COST = 0.08  # for being no stronger than nothing, beside the base peak
COMMON_COST = 0.3  # for every compound having it, as the silyl ions 73 and 147
STRAYING_COST = 0.45  # for each share by which it departs from the other ions
SATURATION_COST = 0.3
UNSEEN_COST = 10.0
MAJOR_SHARE = 0.2  # of the base peak
FEW_ROWS = 30  # fewer cannot show an ion to be common
USUAL_SHARE = 0.15  # of the rows may have an ion by chance, or as one class of compounds
MOST_DRIFT = 0.6  # a quantifier ion that exceeds the other ions by more has something under it


class IonHeights(NamedTuple):
    """The cells that hold some rows' compounds. All but `amount` are `[row, cell, ion]`.

    `amount` is the base peak's height in the fit, and `others` the neighbours' signal under it.
    """

    amount: Array
    height: Array
    variance: Array
    others: Array
    saturated: Array

    def take(self, rows: Array) -> IonHeights:
        return IonHeights(*(values[rows] for values in self))


class Amounts(NamedTuple):
    """By row. `height` is each cell's on the ion `quantifier`, and `departure` its spectrum's.

    If a row is `relabelled`, heights follow the sum of that ion's whole cluster.
    """

    quantifier: Array
    height: Array
    departure: Array
    relabelled: Array


def commonness(spectrum: Array) -> Array:
    """For each mass, from 0 to 1, in how many of the other rows it is a major ion."""
    others = np.maximum((spectrum >= MAJOR_SHARE).sum(axis=0) - 1, 0)
    share = others / max(len(spectrum) - 1, FEW_ROWS)
    return np.asarray(np.maximum(share - USUAL_SHARE, 0) / (1 - USUAL_SHARE))


def are_measurable(amount: Array, variance: Array, others: Array, share: Array) -> Array:
    """Whether rows stand clear enough of noise and neighbours for their numbers to mean much."""
    precision = share[..., None, :] ** 2 / (variance + (BURIED_DOUBT * others) ** 2)
    snr = amount * np.sqrt(precision.sum(axis=-1))
    return np.asarray((upper_quartiles(snr) >= MEASURABLE_SNR) | (snr.max(axis=-1) >= STRONG_SNR))


def settle_amounts(cells: IonHeights, mass: Array, share: Array, common: Array) -> Amounts:
    """The last three are by row and ion. `share` is the consensus, with a base peak of 1."""
    cells = cells._replace(variance=cells.variance + (COVER_DOUBT * cells.others) ** 2)
    seen = cells.variance < UNSEEN_VARIANCE / 2
    height, expected = np.maximum(cells.height, 0) * seen, share[:, None] * seen
    doubt = SURE * np.sqrt(cells.variance) * seen
    moved, relabelled = departure(height, doubt, expected), np.zeros(len(share), bool)
    ion, amount = _quantify(cells, share, common)
    clear = np.maximum(height - doubt, 0) / np.maximum(height.max(axis=2, keepdims=True), 1e-30)
    strength = np.maximum(share, clear.max(axis=1))
    for row in np.flatnonzero((moved > LEAST_MOVED).any(axis=1)).tolist():
        clusters = cluster_matrix(mass[row], strength[row])
        if is_relabelled(height[row], doubt[row], expected[row], clusters).any():
            relabelled[row], own = True, cells.take(np.array([row]))
            ion[row], amount[row] = _quantify_clusters(own, share[row], common[row], clusters)
    return Amounts(ion, amount * share[np.arange(len(ion)), ion, None], moved, relabelled)


def _quantify_clusters(
    cells: IonHeights, share: Array, common: Array, clusters: Array
) -> tuple[int, Array]:
    """For one row: the strongest ion of the best cluster, and the amounts."""
    seen = cells.variance < UNSEEN_VARIANCE / 2
    sums = IonHeights(
        cells.amount,
        cells.height * seen @ clusters,
        # A cluster counts as unseen if more than a trace of it is.
        np.minimum(cells.variance * (seen | (share > RATIO_SCATTER)) @ clusters, UNSEEN_VARIANCE),
        cells.others @ clusters,
        cells.saturated @ clusters > 0,
    )
    cluster_share = share[None] @ clusters
    (cluster,), (amount,) = _quantify(
        sums, cluster_share, common * share @ clusters / cluster_share
    )
    return int((share * clusters[:, cluster]).argmax()), amount


def _quantify(cells: IonHeights, share: Array, common: Array) -> tuple[Array, Array]:
    """The quantifier ions, and the amounts: what all ions agree on, unless that ion disputes it."""
    amount = agreed_amounts(cells.height, cells.variance, share, ratio_drifts(share), cells.amount)
    amount = np.where(amount > 0, amount, cells.amount)
    expected, relative = amount[..., None] * share[:, None], share / share.max(axis=1)[:, None]
    drift = ratio_drifts(relative)
    noise, excess = np.sqrt(cells.variance) / expected, cells.height / expected - 1
    seen = cells.variance < UNSEEN_VARIANCE / 2
    unexplained = np.maximum(np.abs(excess) - 2 * noise, 0) * seen
    cost = (
        medians(np.minimum(noise, UNSEEN_COST), 1) ** 2
        + drift**2
        + (WEAK_COST * (1 - relative)) ** 2
        + STRAYING_COST**2 * np.mean(np.minimum(unexplained, 1) ** 2, axis=1)
        + (NEIGHBOUR_COST * medians(cells.others / (cells.others + expected), 1)) ** 2
        + (COMMON_COST * common) ** 2
        + SATURATION_COST**2 * cells.saturated.mean(axis=1)
        + UNSEEN_COST**2 * (~seen).mean(axis=1)
    )
    row, ion = np.arange(len(cost)), cost.argmin(axis=1)
    own = excess[row, :, ion]
    surprise = own**2 / (noise[row, :, ion] ** 2 + drift[row, ion, None] ** 2) / SURE**2
    believed = surprise**2 / (1 + surprise**2) / (1 + (np.maximum(own, 0) / MOST_DRIFT) ** 8)
    usable = seen[row, :, ion] & ~cells.saturated[row, :, ion] & (own > -1)
    return ion, amount * (1 + own * believed * usable)
