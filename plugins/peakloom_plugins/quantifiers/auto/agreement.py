"""The amount that a compound's ions agree on, given the share that each should have."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, bare_kernel, kernel

RATIO_SCATTER = 0.02  # of the base peak's share of a compound's signal, from run to run
FAINT_POWER = 0.3  # fainter ions vary more, since detectors are least linear near their threshold
OUTLIER = 2.5  # deviations
UNSEEN_VARIANCE = 1e30  # of an ion that the instrument did not look at


def ratio_drifts(share: Array) -> Array:
    """By how much ions of these shares of the base peak usually differ between runs."""
    return np.asarray(RATIO_SCATTER * share**-FAINT_POWER)


@bare_kernel
def agreed_amount(
    height: Array, variance: Array, share: Array, drift: Array, guess: float, work: Array
) -> tuple[float, float]:
    """The base peak's height and its deviation. It starts from the ions' weighted median.

    `work` has three rows. The first gets each ion's final weight: the inverse variance of the
    amount that it implies.
    """
    count, weight, ratio, spread = len(share), work[0], work[1], work[2]
    for n in range(count):
        ratio[n], spread[n] = height[n] / share[n], variance[n] / share[n] ** 2
        weight[n] = 1 / (spread[n] + (5 * drift[n] * guess) ** 2)
    least, amount = np.inf, guess
    for n in range(count):
        distance = 0.0
        for m in range(count):
            distance += weight[m] * abs(ratio[m] - ratio[n])
        if distance < least:
            least, amount = distance, ratio[n]
    total = 1e-300
    for _ in range(3):
        total, moment = 1e-300, 0.0
        for n in range(count):
            scatter = spread[n] + (drift[n] * amount) ** 2
            weight[n] = 1 / (scatter + (ratio[n] - amount) ** 2 / OUTLIER**2)
            total, moment = total + weight[n], moment + weight[n] * ratio[n]
        amount = moment / total
    return max(amount, 0.0), 1 / np.sqrt(total)


@kernel
def agreed_amounts(
    height: Array, variance: Array, share: Array, drift: Array, guess: Array
) -> Array:
    """`[row, cell]`, from heights and variances by row, cell and ion, and shares by row and ion."""
    amounts, work = np.empty(guess.shape), np.empty((3, share.shape[1]))
    for row in range(len(guess)):
        for cell in range(guess.shape[1]):
            amounts[row, cell] = agreed_amount(
                height[row, cell],
                variance[row, cell],
                share[row],
                drift[row],
                guess[row, cell],
                work,
            )[0]
    return amounts
