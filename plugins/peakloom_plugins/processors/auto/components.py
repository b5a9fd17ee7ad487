"""The working state of the deconvolution: `excess = spectra' x profiles + noise`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array

# Two ions of one compound never have quite one shape, and a fitted profile is never exact.
SHAPE_ERROR = 0.02
FOOT = 0.03  # of the apex: a profile that ends above this was cut short
LONGEST_WIDTHS = 30


class Components(NamedTuple):
    """Compounds in order of time, with positions in scans.

    Component `k` lives on the scans from `first[k]` up to `end[k]`, where its profile, of
    height 1, is `profile[k, : end[k] - first[k]]`. `left` and `right` reach from the apex to half
    height. `spectrum[k, ion]` is that ion's height, and `error` its standard deviation. `model`
    holds the heights of the ions that peak with it alone, which its profile is taken from.
    """

    apex: Array
    left: Array
    right: Array
    first: Array
    end: Array
    profile: Array
    model: Array
    spectrum: Array
    error: Array

    def take(self, chosen: Array) -> Components:
        """It may share its arrays with this one."""
        if np.array_equal(np.arange(len(self.apex))[chosen], np.arange(len(self.apex))):
            return self
        return Components(*(values[chosen] for values in self))

    def joined(self, other: Components) -> Components:
        length = max(self.profile.shape[1], other.profile.shape[1])
        parts = [
            part._replace(
                profile=np.pad(part.profile, [(0, 0), (0, length - part.profile.shape[1])])
            )
            for part in (self, other)
        ]
        return Components(*map(np.concatenate, zip(*parts, strict=True))).in_order()

    def extended(self, scans: int) -> Components:
        """With more room on each side where a profile has not yet come down."""
        rows, lengths = np.arange(len(self.apex)), self.end - self.first
        longest = np.minimum(LONGEST_WIDTHS * self.width, scans).astype(np.int64)
        step = np.clip(longest - lengths, 0, lengths)
        before = np.minimum(step * (self.profile[:, 0] > FOOT), self.first)
        after = np.minimum(step * (self.profile[rows, lengths - 1] > FOOT), scans - self.end)
        profile = np.zeros((len(rows), (before + lengths + after).max(initial=1)))
        for k in rows:
            profile[k, before[k] : before[k] + lengths[k]] = self.profile[k, : lengths[k]]
        return self._replace(first=self.first - before, end=self.end + after, profile=profile)

    def in_order(self) -> Components:
        return self.take(np.argsort(self.apex, kind="stable"))

    @property
    def width(self) -> Array:
        width: Array = self.left + self.right
        return width

    def signal_to_noise(self) -> Array:
        ratio: Array = np.sqrt(((self.spectrum / self.error) ** 2).sum(axis=1))
        return ratio
