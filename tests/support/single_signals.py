"""Simulated GC-FID signals, with each peak's true area."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.stats import exponnorm

from peakloom_plugins.single_signal import signal_run


def bell(times, seconds, area, width=3.0, tailing=0.5):
    """`width` is at half height before tailing, whose decay is in standard deviations."""
    deviation = width / 2.355
    return area * exponnorm.pdf(times, tailing, seconds, deviation)


def solvent(times, seconds=60.0, height=1e5):
    """An overloaded peak, with a quick tail and a slow one."""
    after = np.maximum(times - seconds, 0)
    tail = np.exp(-after / 4) + 0.004 * np.exp(-after / 60)
    return height * tail / (1 + np.exp(np.minimum((seconds - times) / 0.4, 500)))


def tail(decay):
    """A solvent whose slow tail starts 3,000 high, and falls by e in `decay` seconds."""

    def background(times):
        after = np.maximum(times - 60, 0)
        front = 1 + np.exp(np.minimum((60 - times) / 0.4, 500))
        return (1e5 * np.exp(-after / 2) + 3e3 * np.exp(-after / decay)) / front

    return background


def fid_run(peaks, *, length=600, hertz=10, noise=0.05, filtered=0, background=None, seed=0):
    """`peaks` are the arguments of `bell`. `filtered` is the detector's own smoothing, in s."""
    times = np.arange(0, length, 1 / hertz)
    hiss = np.random.default_rng(seed).normal(size=len(times))
    if filtered:
        hiss = gaussian_filter1d(hiss, filtered * hertz, mode="wrap")
    values = 10 + noise * hiss / hiss.std() + sum(bell(times, *peak) for peak in peaks)
    return signal_run(times, values + (background(times) if background else 0), {})
