"""Doubting the consensus: fit it to some of the runs, and learn its rows again from them all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from peakloom import NO_PEAK, Spectrum, Study
from peakloom_plugins.compiled import Array
from peakloom_plugins.quantifiers.auto.blends import LEAST_SAMPLES, share_peaks, split_blend
from peakloom_plugins.quantifiers.auto.briefing import Briefing
from peakloom_plugins.quantifiers.auto.consensus import Consensus
from peakloom_plugins.quantifiers.auto.evidence import Entries, Evidence, entries_of
from peakloom_plugins.quantifiers.auto.leftovers import drop_leftovers
from peakloom_plugins.quantifiers.auto.medians import chosen_medians
from peakloom_plugins.quantifiers.auto.passes import Passes
from peakloom_plugins.quantifiers.auto.pooling import Pooled, cleared_heights, pool_spectra
from peakloom_plugins.quantifiers.auto.selection import Rows

MOST_RUNS = 24  # more would cost time and add little
LOOSE = 1.5
SWEEPS = (3, 3, 1)  # rows that the runs do not bear out are dropped between these


class Learned(NamedTuple):
    """A row, which comes from the old row `origin`."""

    origin: int
    rt: float
    width: float
    height: float
    spectrum: Array
    members: Array


def learn_rows(
    briefing: Briefing, passes: Passes, *, part_blends: bool
) -> tuple[Rows | None, bool]:
    """The rows that the runs bear out, and whether any was dropped or parted in two."""
    rows, study = briefing.rows, briefing.study
    known, entries = rows.consensus, entries_of(rows.consensus)
    gathered = passes.examine(briefing, entries, _telling_samples(study, rows.members))
    if not gathered:
        return rows, False
    samples = list(gathered)
    evidence = Evidence(*(np.stack(field, -1) for field in zip(*gathered.values(), strict=True)))
    learnable = (rows.members[:, samples] != NO_PEAK).any(axis=1) & evidence.amount.any(axis=1)
    learnable[briefing.relabelled] = False  # no one spectrum fits those
    known = known._replace(spectrum=known.spectrum.copy(), template=known.template.copy())
    rows = rows._replace(consensus=known)
    pooled = _pool(known, evidence, entries, learnable)
    warps = [briefing.alignment.warps[sample] for sample in samples]
    times = np.array(
        [warp.correct(apex) for warp, apex in zip(warps, evidence.apex.T, strict=True)]
    )

    large = evidence.amount >= chosen_medians(evidence.amount, evidence.amount > 0)[:, None]
    rt, width, height = (
        chosen_medians(values, large) for values in (times.T, evidence.width, evidence.amount)
    )
    stays = large.any(axis=1) & (np.bincount(entries.row, pooled.share, len(rt)) > 0)
    may_part = np.count_nonzero(rows.members[:, samples] != NO_PEAK, axis=1) > 1
    may_part &= part_blends and len(samples) >= LEAST_SAMPLES

    learned = []
    for row, members in enumerate(rows.members):
        own = slice(entries.offsets[row], entries.offsets[row + 1])
        if not learnable[row]:
            old = known.rt[row], known.width[row], known.height[row], known.spectrum[row]
            learned.append(Learned(row, *old, members))
        elif stays[row]:
            parts = [(pooled.share[own], height[row], members)]
            if may_part[row]:
                heights, variance, _ = cleared_heights(evidence, entries, row)
                amount, limit = evidence.amount[row], briefing.threshold
                if halves := split_blend(heights.T, variance.T, pooled.share[own], amount, limit):
                    shared = share_peaks(members, samples, halves)
                    typical = np.median(halves.amount[large[row]], axis=0)
                    parts = list(zip(halves.share, typical, shared, strict=True))
            for share, size, peaks in parts:
                spectrum = np.zeros(len(known.mass), np.float32)
                spectrum[entries.ion[own]] = share
                learned.append(Learned(row, rt[row], width[row], size, spectrum, peaks))
    changed = [each.origin for each in learned] != list(range(len(rows.members)))
    return _as_rows(rows, sorted(learned, key=lambda each: each.rt)) if learned else None, changed


def _telling_samples(study: Study, members: Array) -> list[int]:
    """One by one, the sample with most peaks in rows that the chosen ones have seldom."""
    sizes = [float(np.nansum(peaks.values("area"))) for peaks in study.peak_lists]
    waiting = np.argsort(sizes, kind="stable")[::-1].tolist()  # so that no name breaks a tie
    present, count = (members != NO_PEAK).T, np.zeros(len(members))
    chosen: list[int] = []
    while waiting and len(chosen) < MOST_RUNS:
        chosen.append(waiting.pop(int((present[waiting] @ (1 + count) ** -2).argmax())))
        count += present[chosen[-1]]
    return chosen


def _pool(rows: Consensus, evidence: Evidence, entries: Entries, learnable: Array) -> Pooled:
    order = np.argsort(-rows.height, kind="stable")
    order = order[learnable[order]]
    share = rows.spectrum[entries.row, entries.ion].astype(float)
    # What single runs say of a row beside an overloaded peak confirms nothing.
    loose = np.append(np.median(evidence.looseness, axis=1) > LOOSE, False)
    before = share * np.repeat(~loose[entries.neighbours].any(axis=1), np.diff(entries.offsets))
    pooled = Pooled(share, np.ones_like(share), np.zeros_like(share), before)
    for stage, sweeps in enumerate(SWEEPS):
        order = drop_leftovers(rows, evidence, entries, order, pooled) if stage else order
        pool_spectra(evidence, entries, order, sweeps, pooled)
    return pooled


def _as_rows(old: Rows, learned: Sequence[Learned]) -> Rows:
    origin, rt, width, height, spectrum, members = map(np.array, zip(*learned, strict=True))
    mass = old.consensus.mass.round(5)
    features = [
        replace(
            old.features[row],
            rt_seconds=time,
            spectrum=Spectrum(mass[has], 999 * ions[has].astype(float)),
        )
        for row, time, ions, has in zip(origin, rt.tolist(), spectrum, spectrum > 0, strict=True)
    ]
    consensus = old.consensus._replace(
        rt=rt,
        width=width,
        height=height,
        spectrum=spectrum,
        template=old.consensus.template[origin],
    )
    return Rows(features, consensus, members, old.reach[origin])
