"""The revision itself. Names follow the paper: a and c are samples, b and d are rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom import NO_PEAK
from peakloom_plugins.compiled import Array, kernel

ROUNDING = 1e-9  # a spectrum's cosine with itself can fall just short of 1


class Features(NamedTuple):
    """Every peak of the study. `by_key[low[f]:high[f]]` are those that `f` could be one with."""

    rt: Array
    sample: Array
    row: Array
    movable: Array
    by_key: Array
    low: Array
    high: Array


class Landmarks(NamedTuple):
    """`rt[landmark, sample]` is NaN where a sample lacks one.

    `by_time[sample]` starts with the `known[sample]` landmarks that it has, in its own order of
    time, and `following[feature]` is the place in that list of the first one after a feature.
    """

    rt: Array
    row: Array
    by_time: Array
    known: Array
    following: Array


class Spectra(NamedTuple):
    """Each feature's ions, between two `offsets`. Its weights have unit length."""

    offsets: Array
    mz: Array
    weight: Array


class Margins(NamedTuple):
    seconds: float
    fragment_mz: float
    cosine: float


@kernel
def _nearest(marks: Landmarks, a: int, c: int, place: int, step: int, b: int, d: int) -> int:
    """The first landmark from `place` on that both samples have, other than the rows on trial."""
    while 0 <= place < marks.known[c]:
        mark = marks.by_time[c, place]
        if not np.isnan(marks.rt[mark, a]) and marks.row[mark] != b and marks.row[mark] != d:
            return int(mark)
        place += step
    return -1


@kernel
def revised_time(feature: int, a: int, b: int, d: int, all_: Features, marks: Landmarks) -> float:
    """The paper's T: when a feature would have come in sample `a`."""
    c, rt, place = all_.sample[feature], all_.rt[feature], marks.following[feature]
    p, q = _nearest(marks, a, c, place - 1, -1, b, d), _nearest(marks, a, c, place, 1, b, d)
    r_ap, r_cp = (marks.rt[p, a], marks.rt[p, c]) if p >= 0 else (0.0, 0.0)
    if q < 0 or marks.rt[q, c] == r_cp:
        return float(rt - r_cp + r_ap)
    return float((marks.rt[q, a] - r_ap) / (marks.rt[q, c] - r_cp) * (rt - r_cp) + r_ap)


@kernel
def _spectra_agree(one: int, other: int, spectra: Spectra, margins: Margins) -> bool:
    """A feature with no spectrum contradicts none. Each ion is paired once at most."""
    i, i_end = spectra.offsets[one], spectra.offsets[one + 1]
    j, j_end = spectra.offsets[other], spectra.offsets[other + 1]
    if i == i_end or j == j_end:
        return True
    mz, cosine = spectra.mz, 0.0
    while i < i_end and j < j_end:
        gap = abs(mz[i] - mz[j])
        if i + 1 < i_end and abs(mz[i + 1] - mz[j]) < gap:
            i += 1
        elif j + 1 < j_end and abs(mz[i] - mz[j + 1]) < gap:
            j += 1
        elif gap <= margins.fragment_mz:
            cosine += spectra.weight[i] * spectra.weight[j]
            i, j = i + 1, j + 1
        elif mz[i] < mz[j]:
            i += 1
        else:
            j += 1
    return cosine >= margins.cosine - ROUNDING


@kernel
def revise_rows(
    matrix: Array,
    start: int,
    stop: int,
    all_: Features,
    marks: Landmarks,
    spectra: Spectra,
    margins: Margins,
) -> None:
    """Take each feature of these rows as true in turn, and fetch its ion from the later rows."""
    samples = matrix.shape[1]
    closest, distance = np.full(samples, NO_PEAK), np.empty(samples)
    for b in range(start, stop):
        for a in range(samples):
            f_ab = matrix[b, a]
            if f_ab == NO_PEAK or not all_.movable[f_ab]:
                continue
            for f_cd in all_.by_key[all_.low[f_ab] : all_.high[f_ab]]:
                c, d = all_.sample[f_cd], all_.row[f_cd]
                if d > b and c != a:
                    gap = abs(revised_time(f_cd, a, b, d, all_, marks) - all_.rt[f_ab])
                    is_best = gap <= margins.seconds if closest[c] == NO_PEAK else gap < distance[c]
                    if is_best and _spectra_agree(f_ab, f_cd, spectra, margins):
                        closest[c], distance[c] = f_cd, gap
            for c in range(samples):
                if closest[c] != NO_PEAK:
                    _judge(matrix, a, b, closest[c], all_, marks)
                    closest[c] = NO_PEAK


@kernel
def _judge(matrix: Array, a: int, b: int, f_cd: int, all_: Features, marks: Landmarks) -> None:
    """Figure 3: the feature moves unless its place has a better holder, or it a better partner."""
    c, d = all_.sample[f_cd], all_.row[f_cd]
    r_ab, f_cb, f_ad = all_.rt[matrix[b, a]], matrix[b, c], matrix[d, a]
    revised = revised_time(f_cd, a, b, d, all_, marks)
    gap = abs(revised - r_ab)
    if f_ad != NO_PEAK and abs(revised - all_.rt[f_ad]) <= gap:
        return
    if f_cb != NO_PEAK:
        if not all_.movable[f_cb] or abs(revised_time(f_cb, a, b, d, all_, marks) - r_ab) <= gap:
            return
        all_.row[f_cb] = d
    matrix[b, c], matrix[d, c], all_.row[f_cd] = f_cd, f_cb, b
