"""The deviation of a trace at its baseline, once it is smoothed for peaks of some width."""

from __future__ import annotations

import numpy as np

from peakloom.analysis.targets.finding.filters import running_mean
from peakloom.model.arrays import Floats

QUIET_QUANTILE, QUIET_DEVIATIONS = 0.4, 0.524  # of the absolute values of normal noise
BEND_GAIN, TWIST_GAIN = 6**0.5, 70**0.5  # of white noise, in second and fourth differences
CURVED_FACTOR = 1.5  # more than the two estimates differ by through chance
STRETCH_WIDTHS, LEAST_STRETCHES = 4, 4
CALM_QUANTILE = 0.25
CALM_FACTOR = 2.0  # a stretch's noise scatters, and the calm ones are the lucky ones


def smoothing_span(scans_in_width: float) -> int:
    """About a quarter of a peak's width."""
    return 2 * int(scans_in_width / 8 + 0.3) + 1


def quantile(values: Floats, share: float) -> float:
    """It reorders `values`."""
    values.partition(rank := int(share * len(values)))
    return float(values[rank])


def noise_of(smooth: Floats, span: int) -> float:
    """From differences of points too far apart to share a reading.

    Second differences also hold the bend of a solvent's tail, which fourth ones do not.
    """
    lag = span + 1
    if len(smooth) < 4 * lag:
        return 0.0
    bends = _bends(smooth, lag)
    noise = quantile(np.abs(bends), QUIET_QUANTILE) / BEND_GAIN
    if len(bends) >= 4 * lag:
        twist = quantile(np.abs(_bends(bends, lag)), QUIET_QUANTILE) / TWIST_GAIN
        noise = min(noise, CURVED_FACTOR * twist)
    return noise / QUIET_DEVIATIONS


def _bends(values: Floats, lag: int) -> Floats:
    steps = values[lag:] - values[:-lag]
    return steps[lag:] - steps[:-lag]


class Calm:
    """The noise of a single signal's calm stretches. Among its peaks there may be no baseline."""

    def __init__(self, trace: Floats, scans_in_width: float) -> None:
        span, count = smoothing_span(scans_in_width), len(trace) / scans_in_width / STRETCH_WIDTHS
        self._noise, self._grain = np.inf, np.inf
        if count >= LEAST_STRETCHES:
            parts = np.array_split(trace, int(count))
            pairs = np.array(
                [(noise_of(running_mean(x, span // 2), span), _grain(x)) for x in parts]
            )
            pairs = pairs[(pairs > 0).all(axis=1)]  # a signal may be clipped, or blanked
            if len(pairs) >= LEAST_STRETCHES:
                self._noise, self._grain = np.quantile(pairs, CALM_QUANTILE, axis=0).tolist()

    def most_noise(self, trace: Floats) -> float:
        """For a part of the signal. It is noisier only as far as it is from point to point."""
        return CALM_FACTOR * self._noise * max(_grain(trace) / self._grain, 1)


def _grain(trace: Floats) -> float:
    """Differences of so high an order leave next to nothing of a well-sampled peak."""
    return quantile(np.abs(np.diff(trace, 6)), 0.5) if len(trace) > 6 else 0.0
