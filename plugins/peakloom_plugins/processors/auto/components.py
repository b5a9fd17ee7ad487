"""The working state of the deconvolution: `excess = spectra' x profiles + noise`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, kernel

# Two ions of one compound never have quite one shape, and a fitted profile is never exact.
SHAPE_ERROR = 0.02
FOOT = 0.03  # of the apex: a profile that ends above this was cut short
LONGEST_WIDTHS = 30


class Components(NamedTuple):
    """Compounds in order of time, with positions in scans.

    Component `k` lives on the scans from `first[k]` up to `end[k]`. Its profile there, of height 1,
    starts at `levels[place[k]]`. `left` and `right` reach from the apex to half height.
    `spectrum[k, ion]` is that ion's height, and `error` its standard deviation. `model` holds the
    heights of the ions that peak with it alone, which its profile is taken from.
    """

    apex: Array
    left: Array
    right: Array
    first: Array
    end: Array
    model: Array
    spectrum: Array
    error: Array
    place: Array
    levels: Array

    def take(self, chosen: Array) -> Components:
        """It shares its levels with this one, and may share the other arrays too."""
        everyone = np.arange(len(self.apex))
        if np.array_equal(rows := everyone[chosen], everyone):
            return self
        return Components(*(values if values is self.levels else values[rows] for values in self))

    def joined(self, other: Components) -> Components:
        other = other._replace(place=other.place + len(self.levels))
        return Components(*map(np.concatenate, zip(self, other, strict=True))).in_order()

    def extended(self, scans: int) -> Components:
        """With more room on each side where a profile has not yet come down."""
        lengths = self.end - self.first
        longest = np.minimum(LONGEST_WIDTHS * self.width, scans).astype(np.int64)
        step = np.clip(longest - lengths, 0, lengths)
        before = np.minimum(step * (self.levels[self.place] > FOOT), self.first)
        after = np.minimum(step * (self.levels[self.place + lengths - 1] > FOOT), scans - self.end)
        place, levels = empty_profiles(before + lengths + after)
        within = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
        known = self.levels[np.repeat(self.place, lengths) + within]
        levels[np.repeat(place + before, lengths) + within] = known
        first, end = self.first - before, self.end + after
        return self._replace(first=first, end=end, place=place, levels=levels)

    def in_order(self) -> Components:
        return self.take(np.argsort(self.apex, kind="stable"))

    @property
    def width(self) -> Array:
        width: Array = self.left + self.right
        return width

    def signal_to_noise(self) -> Array:
        ratio: Array = np.sqrt(((self.spectrum / self.error) ** 2).sum(axis=1))
        return ratio


def empty_profiles(lengths: Array) -> tuple[Array, Array]:
    """The `place` and `levels` of profiles that are zero throughout."""
    return lengths.cumsum() - lengths, np.zeros(lengths.sum())


@kernel
def part_of(parts: Components, k: int, values: Array) -> Array:
    """Component `k`'s stretch of `levels`, or of an array that is laid out like them."""
    return values[parts.place[k] : parts.place[k] + parts.end[k] - parts.first[k]]
