"""GC-FID and other detectors with one signal: a run whose every scan is one point, at m/z 0."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from peakloom import Run

MARK = "single_signal"  # among the estimates of such a run's peaks


def is_single_signal(run: Run) -> bool:
    return 0 < len(run) == len(run.mz) and not run.mz.any()


def signal_run(rt_seconds: ArrayLike, values: ArrayLike, attributes: Mapping[str, str]) -> Run:
    """Raises ValueError with the cause."""
    intensity = np.asarray(values, float)
    if len(intensity) < 2:
        raise ValueError("its signal has fewer than two points; was the run aborted?")
    return Run(
        rt_seconds=np.asarray(rt_seconds, float),
        offsets=np.arange(len(intensity) + 1),
        mz=np.zeros(len(intensity), np.float32),
        intensity=intensity,
        attributes={name: text for name, text in attributes.items() if text},
    )
