"""Doubting the consensus: fit it to some of the runs, and learn its rows again from them all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from peakloom import NO_PEAK, Context, Spectrum, Study
from peakloom_plugins.compiled import Array
from peakloom_plugins.quantifiers.auto.blends import share_peaks, split_blend
from peakloom_plugins.quantifiers.auto.briefing import Briefing
from peakloom_plugins.quantifiers.auto.consensus import Consensus
from peakloom_plugins.quantifiers.auto.evidence import Entries, Evidence, entries_of
from peakloom_plugins.quantifiers.auto.leftovers import drop_leftovers
from peakloom_plugins.quantifiers.auto.measuring import examine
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
    briefing: Briefing, context: Context, *, part_blends: bool
) -> tuple[Rows | None, bool]:
    """The rows that the runs bear out, and whether any was dropped or parted in two."""
    rows, study = briefing.rows, briefing.study
    known, entries = rows.consensus, entries_of(rows.consensus)
    wanted = _telling_samples(study, rows.members)
    tasks = ((study.runs[sample], briefing.known(sample)) for sample in wanted)
    answers = context.map(partial(examine, briefing.job, entries), tasks)
    gathered = {sample: each for sample, each in zip(wanted, answers, strict=True) if each}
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

    learned = []
    for row, members in enumerate(rows.members):
        own, amount = slice(entries.offsets[row], entries.offsets[row + 1]), evidence.amount[row]
        if not learnable[row]:
            old = known.rt[row], known.width[row], known.height[row], known.spectrum[row]
            learned.append(Learned(row, *old, members))
        elif amount.any() and pooled.share[own].any():
            parts = [(pooled.share[own], amount, members)]
            if part_blends and np.count_nonzero(members[samples] != NO_PEAK) > 1:
                height, variance, _ = cleared_heights(evidence, entries, row)
                limit = briefing.threshold
                if halves := split_blend(height.T, variance.T, pooled.share[own], amount, limit):
                    shared = share_peaks(members, samples, halves)
                    parts = list(zip(halves.share, halves.amount.T, shared, strict=True))
            large = amount >= np.median(amount[amount > 0])
            place = np.median(times[large, row]), np.median(evidence.width[row, large])
            for share, amounts, peaks in parts:
                spectrum = np.bincount(entries.ion[own], share, len(known.mass))
                learned.append(Learned(row, *place, np.median(amounts[large]), spectrum, peaks))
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
    mass = old.consensus.mass
    features = [
        replace(
            old.features[row],
            rt_seconds=float(time),
            spectrum=Spectrum(mass[ions > 0].round(5), 999 * ions[ions > 0]),
        )
        for row, time, ions in zip(origin, rt, spectrum.astype(float), strict=True)
    ]
    consensus = old.consensus._replace(
        rt=rt,
        width=width,
        height=height,
        spectrum=spectrum.astype(np.float32),
        template=old.consensus.template[origin],
    )
    return Rows(features, consensus, members, old.reach[origin])
