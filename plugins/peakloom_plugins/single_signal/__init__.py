"""GC-FID and other detectors with one signal: a run whose every scan is one point, at m/z 0."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from peakloom import PeakloomError, Run, Study

MARK = "single_signal"  # among the estimates of such a run's peaks


def is_single_signal(run: Run) -> bool:
    return 0 < len(run) == len(run.mz) and not run.mz.any()


def require_spectra(run: Run, processor: str) -> None:
    if is_single_signal(run):
        raise PeakloomError(
            f"this is a single signal, and the processor {processor} needs mass spectra; use auto"
        )


def require_spectra_of_all(study: Study, method: str) -> None:
    """The host cannot tell beforehand, since the processor gives spectra for any other run."""
    for name, peaks in zip(study.names, study.peak_lists, strict=True):
        if MARK in peaks.estimates:
            raise PeakloomError(f"The {method} needs mass spectra, and {name} is a single signal.")


def is_of_single_signals(study: Study) -> bool:
    """Whether all its peaks were found in such runs. A mixture with GC-MS is refused."""
    lists = dict(zip(study.names, study.peak_lists, strict=True))
    single = [name for name, peaks in lists.items() if MARK in peaks.estimates]
    if single and len(single) < len(lists):
        spectral = [name for name, peaks in lists.items() if any(p.spectrum for p in peaks)]
        if spectral:
            raise PeakloomError(
                f"Some samples are single signals, such as {single[0]}, and some have mass "
                f"spectra, such as {spectral[0]}. Their areas cannot be compared: give each kind "
                "a project of its own, or leave one out with --remove."
            )
    return 0 < len(single) == len(lists)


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
