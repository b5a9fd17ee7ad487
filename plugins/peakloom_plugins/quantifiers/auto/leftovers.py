"""Rows that the pooled runs do not bear out: what a poor fit of a neighbour left behind."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array
from peakloom_plugins.quantifiers.auto.amounts import are_measurable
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
    near = entries.neighbours
    is_host = (near >= 0) & (sizes[near] > sizes[:, None])
    own_signal, own_snr = _own_ions(entries, pooled)
    doomed = (
        _are_fragments(rows, near, is_host) | (own_snr < OWN_SNR) | (own_signal < OWN_INTENSITY)
    )
    doubted = order[(doomed | (own_signal <= 1 - BURIED))[order]]
    for row in doubted[np.argsort(sizes[doubted], kind="stable")].tolist():
        if dropped[near[row]].any() or not (
            doomed[row] or _is_lost(evidence, entries, row, pooled)
        ):
            continue
        for host in near[row, is_host[row]].tolist():
            amount = evidence.amount[host]
            ratio = amount @ evidence.amount[row] / (amount @ amount)
            rows.template[host] += ratio * signal_under(rows, np.array([host]), np.array([row]))[0]
            rows.template[host] /= rows.template[host].max()
        own, dropped[row] = slice(entries.offsets[row], entries.offsets[row + 1]), True
        pooled.share[own], evidence.height[own], evidence.amount[row] = 0, 0, 0
    return np.asarray(order[~dropped[order]])


def _are_fragments(rows: Consensus, near: Array, is_host: Array) -> Array:
    """Whether each has a larger row's spectrum, and lies within that row's top."""
    inside = np.abs(rows.rt[near] - rows.rt[:, None]) < SAME_PLACE_WIDTHS * rows.width[near]
    row, k = np.nonzero(inside & is_host)
    hosts, own = rows.spectrum[near[row, k]], rows.spectrum[row]
    cosine = np.sqrt(hosts * own).sum(axis=1) / np.sqrt(hosts.sum(axis=1) * own.sum(axis=1) + 1e-30)
    return np.bincount(row[cosine > SAME_COSINE], minlength=len(near)) > 0


def _own_ions(entries: Entries, pooled: Pooled) -> tuple[Array, Array]:
    """The share of each row's signal that is in ions which it dominates, and how clear they are."""
    share = pooled.share
    own = share * (share > OWN_SHARE * (share + pooled.cover))
    snr = np.divide(own, pooled.error, out=np.zeros(len(own)), where=own > 0)
    signal, whole, squares = (
        np.bincount(entries.row, values, len(entries.neighbours)) for values in (own, share, snr**2)
    )
    return signal / np.maximum(whole, 1e-30), np.sqrt(squares)


def _is_lost(evidence: Evidence, entries: Entries, row: int, pooled: Pooled) -> bool:
    """Whether a buried row cannot be told from its neighbours' errors."""
    _, variance, others = cleared_heights(evidence, entries, row)
    share = pooled.share[entries.offsets[row] : entries.offsets[row + 1]]
    there = evidence.amount[row] > 0
    cells = evidence.amount[row, there], variance.T[there], others.T[there]
    return not (there.any() and are_measurable(*cells, share))
