"""Whether one spectrum could be another with heavy isotopes in it."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.aligners.auto.pool import Items
from peakloom_plugins.compiled import Array, kernel

MASS_FOR_CARBON = 12  # a fragment gains one mass at most for each carbon that it could hold
MOST_LABELS = 6  # a hexose; with more freedom, unrelated spectra begin to fit
MOST_UNEXPLAINED = 0.2  # of the intensity
BEST_COSINE = 0.9  # so free a comparison never proves as much as equal spectra do


def labelled_cosine(a: Items, b: Items, first: Array, second: Array) -> Array:
    """For each pair, a stand-in for the cosine if either is the other labelled, and otherwise 0."""
    unexplained = _unexplained(*_by_mass(a), *_by_mass(b), first, second)
    fit = 1 - (unexplained / MOST_UNEXPLAINED) ** 2 / 2
    return np.where(unexplained < MOST_UNEXPLAINED, BEST_COSINE * fit, 0)


def _by_mass(items: Items) -> tuple[Array, Array]:
    order = np.argsort(items.ions, axis=1)
    return np.take_along_axis(items.ions, order, 1), np.take_along_axis(
        items.weights, order, 1
    ) ** 2


@kernel
def _unexplained(
    a_ions: Array, a_shares: Array, b_ions: Array, b_shares: Array, first: Array, second: Array
) -> Array:
    least = np.empty(len(first))
    for n in range(len(first)):
        i, j = first[n], second[n]
        least[n] = min(
            _left_behind(a_ions[i], a_shares[i], b_ions[j], b_shares[j]),
            _left_behind(b_ions[j], b_shares[j], a_ions[i], a_shares[i]),
        )
    return least


@kernel
def _left_behind(light: Array, light_shares: Array, heavy: Array, heavy_shares: Array) -> float:
    """The share of the light spectrum that finds no room in the heavy one by moving up a little.

    Filling the lightest room first is the best that can be done, since ions only move one way.
    """
    moved, lost, place, room = 0.0, 0.0, 0, float(heavy_shares[0])
    for n in range(len(light)):
        rest, limit = float(light_shares[n]), min(light[n] // MASS_FOR_CARBON, MOST_LABELS)
        while rest > 0 and place < len(heavy) and heavy[place] <= light[n] + limit:
            step = min(rest, room) if heavy[place] >= light[n] else 0.0
            moved, rest, room = moved + step, rest - step, room - step
            if rest > 0:
                place += 1
                room = float(heavy_shares[min(place, len(heavy) - 1)])
        lost += rest
        if lost > MOST_UNEXPLAINED:
            break
    return 1 - moved
