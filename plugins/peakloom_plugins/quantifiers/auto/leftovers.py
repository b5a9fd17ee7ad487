"""Rows that the pooled runs do not bear out: what a poor fit of a neighbour left behind."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array
from peakloom_plugins.quantifiers.auto.amounts import is_measurable
from peakloom_plugins.quantifiers.auto.consensus import Consensus, signal_under
from peakloom_plugins.quantifiers.auto.evidence import Entries, Evidence
from peakloom_plugins.quantifiers.auto.pooling import Pooled, cleared_heights

OWN_SHARE = 0.4  # of an ion's signal under the row
OWN_SNR = 6.0
OWN_INTENSITY = 0.2  # of the row's whole spectrum
BURIED = 0.5  # of the row's spectrum is in ions that it does not dominate
SAME_COSINE = 0.85
SAME_PLACE_WIDTHS = 0.7


def drop_leftovers(
    rows: Consensus, evidence: Evidence, entries: Entries, order: Array, pooled: Pooled
) -> Array:
    """Which of the rows in `order` stay. The smallest go first, and never two neighbours at once.

    Their signal is taken out of `evidence` and `pooled`, and what is a neighbour's of it goes
    into that neighbour's template. `rows` is changed in place, and gets the pooled spectra.
    """
    rows.spectrum[entries.row, entries.ion] = pooled.share
    dropped = np.zeros(len(rows.rt) + 1, bool)  # the last stands for no neighbour
    sizes = evidence.amount.sum(axis=1) * rows.spectrum.sum(axis=1) * rows.width
    for row in order[np.argsort(sizes[order], kind="stable")].tolist():
        near = entries.neighbours[row]
        hosts = near[(near >= 0) & (sizes[near] > sizes[row])]
        if dropped[near].any() or not (
            _is_fragment(rows, row, hosts) or _is_dependent(evidence, entries, row, pooled)
        ):
            continue
        for host in hosts.tolist():
            amount = evidence.amount[host]
            ratio = amount @ evidence.amount[row] / (amount @ amount)
            rows.template[host] += signal_under(rows, host, np.array([row]), np.array([ratio]))
            rows.template[host] /= rows.template[host].max()
        own, dropped[row] = slice(entries.offsets[row], entries.offsets[row + 1]), True
        pooled.share[own], evidence.height[own], evidence.amount[row] = 0, 0, 0
    return np.asarray(order[~dropped[order]])


def _is_fragment(rows: Consensus, row: int, hosts: Array) -> bool:
    """Whether it has a larger row's spectrum, and lies within that row's top."""
    spectra, own = rows.spectrum[hosts], rows.spectrum[row]
    cosine = np.sqrt(spectra * own).sum(axis=1) / np.sqrt(spectra.sum(axis=1) * own.sum() + 1e-30)
    inside = np.abs(rows.rt[hosts] - rows.rt[row]) < SAME_PLACE_WIDTHS * rows.width[hosts]
    return bool((inside & (cosine > SAME_COSINE)).any())


def _is_dependent(evidence: Evidence, entries: Entries, row: int, pooled: Pooled) -> bool:
    """Whether it has too few ions of its own to be told from its neighbours' errors."""
    own = slice(entries.offsets[row], entries.offsets[row + 1])
    share, error, cover = (values[own] for values in (pooled.share, pooled.error, pooled.cover))
    dominant = share > OWN_SHARE * (share + cover)
    own_signal = share[dominant].sum() / max(share.sum(), 1e-30)
    if np.linalg.norm(share[dominant] / error[dominant]) < OWN_SNR or own_signal < OWN_INTENSITY:
        return True
    if own_signal > 1 - BURIED:
        return False
    _, variance, others = cleared_heights(evidence, entries, row)
    there = evidence.amount[row] > 0
    return not is_measurable(evidence.amount[row, there], variance.T[there], others.T[there], share)
