"""A baseline, and a peak of known shape, in what the neighbours leave of one ion's trace."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from peakloom.model import Profile
from peakloom.model.arrays import Floats, Integers

Pair = tuple[float, float]

MODEL_ERROR = 0.1  # of the fitted signal: under a peak, the trace says little of the baseline
LEAST_SCATTER = 1e-4  # of the tallest reading, for a trace without noise
OUTLIER = 3.0  # deviations
TREND_PULL = 0.1  # with one flank under another peak, the other alone cannot set the slope
SLOPE_POINTS = 24
BASELINE_STEPS, PEAK_STEPS = 5, 2
SHIFTS = np.linspace(-1, 1, 41)  # at which a peak is sought, in its widths at half height
USUAL_SHIFT = 0.15


class TraceFit:
    """It looks at `span` alone, so the answer does not depend on how much else was read."""

    def __init__(
        self, seconds: Floats, counts: Floats, others: Sequence[Floats], bounds: Pair, span: Pair
    ) -> None:
        self._all_seconds = seconds
        self._near = near = (seconds >= span[0]) & (seconds <= span[1]) & np.isfinite(counts)
        self._seconds, self._counts = seconds[near], counts[near]
        self._others = sum(others, np.zeros(len(seconds)))[near]
        self._place = (self._seconds - sum(bounds) / 2) / (bounds[1] - bounds[0])

    def baseline(self, own: Floats) -> Pair:
        """A straight line's heights at the bounds.

        What stands far off it, such as a compound that is in no row, loses its weight.
        """
        own = own[self._near]
        used = (np.abs(self._place) > 0.5) | np.isfinite(own)
        if used.sum() < 2:
            level = float(self._counts.min()) if len(self._counts) else 0.0
            return level, level
        model = (np.abs(np.nan_to_num(own)) + self._others)[used]
        left, place = self._counts[used] - model, self._place[used]
        quiet = model <= _median(model)
        trend = slope = _median_slope(place[quiet], left[quiet])
        flat = (left - trend * place)[quiet]
        level = _quantile(flat, 0.3)
        scatter = max(self._scatter(flat), level - _quantile(flat, 0.1))
        variance = scatter**2 + (MODEL_ERROR * model) ** 2
        for _ in range(BASELINE_STEPS):
            excess = left - level - slope * place
            weight = 1 / variance / (1 + (excess**2 / (OUTLIER**2 * variance)) ** 2)
            weight /= weight.sum()
            centre, mean = weight @ place, weight @ left
            spread = float(weight @ (place - centre) ** 2) + TREND_PULL
            slope = float(weight @ ((place - centre) * (left - mean)) + TREND_PULL * trend) / spread
            level = float(mean - slope * centre)
        floor = min(float(self._counts.min()), 0.0)
        return max(float(level - slope / 2), floor), max(float(level + slope / 2), floor)

    def peak(self, shape: Profile, *, movable: bool) -> tuple[Floats, float]:
        """The shape at the height that fits best, and by how many seconds it had to move.

        It is NaN throughout unless the whole top of the peak was recorded.
        """
        own = np.full(len(self._all_seconds), np.nan)
        top = shape.rt_seconds[shape.intensity >= shape.intensity.max() / 2]
        needed = (self._all_seconds >= top[0]) & (self._all_seconds <= top[-1])
        if len(self._seconds) < 2 or not self._near[needed].all() or shape.intensity.max() <= 0:
            return own, 0.0
        moves = SHIFTS if movable else np.zeros(1)
        shifts = moves * len(top) * shape.step_seconds
        curves = np.interp(self._seconds - shifts[:, None], shape.rt_seconds, shape.intensity, 0, 0)
        variance = self._scatter(self._counts) ** 2 + (MODEL_ERROR * self._others) ** 2
        precision = curves**2 @ (1 / variance) + 1e-300
        for _ in range(PEAK_STEPS):
            first, last = self.baseline(own)
            left = self._counts - self._others - first - (last - first) * (self._place + 0.5)
            heights = np.maximum(curves @ (left / variance), 0) / precision
            best = int((heights**2 * precision - (moves / USUAL_SHIFT) ** 2).argmax())
            if best in (0, len(moves) - 1):  # it would lean on some other peak's flank
                best = len(moves) // 2
            times = self._all_seconds - shifts[best]
            own = heights[best] * np.interp(
                times, shape.rt_seconds, shape.intensity, np.nan, np.nan
            )
        return own, float(shifts[best])

    def _scatter(self, counts: Floats) -> float:
        """A mean, since most readings of a faint trace may be zeros below the threshold."""
        steps = np.abs(np.diff(np.concatenate([counts[:1], counts, counts[-1:]]), 2)) / np.sqrt(3)
        noise = np.minimum(steps, _quantile(steps, 0.9)).mean()
        return max(float(noise), LEAST_SCATTER * float(np.abs(self._counts).max()), 1e-9)


def _median_slope(across: Floats, up: Floats) -> float:
    """That of all pairs of points, which follows a solvent's tail but not a stray peak."""
    across, up = (values[:: len(values) // SLOPE_POINTS + 1] for values in (across, up))
    first, second = _pairs(len(up))
    slopes = (up[second] - up[first]) / (across[second] - across[first])
    return _median(slopes) if len(slopes) else 0.0


@cache
def _pairs(count: int) -> tuple[Integers, ...]:
    return np.triu_indices(count, 1)


def _median(values: Floats) -> float:
    return _quantile(values, 0.5)


def _quantile(values: Floats, share: float) -> float:
    """As `np.quantile`, whose preparations take ten times as long as sorting so few values."""
    ordered, (below, part) = np.sort(values), divmod(share * (len(values) - 1), 1)
    low, high = ordered[int(below)], ordered[int(below) + (part > 0)]
    return float(low + (high - low) * part)
