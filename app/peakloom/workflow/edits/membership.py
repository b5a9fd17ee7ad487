"""Carrying edits of the table's groups into the alignment, which some exports are made from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peakloom.model import NO_PEAK, Alignment
from peakloom.model.arrays import Integers


def regrouped(
    alignment: Alignment, before: Integers, after: Integers, order: Sequence[int]
) -> Alignment:
    """`before` and `after` are each table row's peaks. `order` lists the rows that remain."""
    changed = (before != after).any(axis=1)
    if not changed.any():
        return alignment
    members = alignment.members.copy()
    for peaks in (*before[changed], *after[changed]):
        members[members == peaks] = NO_PEAK
    kept = (members != NO_PEAK).any(axis=1) | (alignment.members == NO_PEAK).all(axis=1)
    rows, places, place = list(members[kept]), np.flatnonzero(kept).tolist(), -1
    for row in order:  # a new group comes after the one before it in the table
        column = int(before[row].argmax())
        homes = np.flatnonzero(alignment.members[:, column] == before[row, column])
        if before[row, column] != NO_PEAK and len(homes):
            place = int(homes[0])
        if changed[row] and (after[row] != NO_PEAK).any():
            rows.append(after[row])
            places.append(place)
    joined = np.array(rows, np.int32).reshape(-1, len(alignment.samples))
    return replace(alignment, members=joined[np.argsort(places, kind="stable")])
