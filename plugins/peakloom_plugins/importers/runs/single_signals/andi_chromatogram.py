"""ANDI chromatography netCDF (ASTM E1947), also called AIA."""

from __future__ import annotations

import re

import numpy as np

from peakloom import Reading
from peakloom_plugins.importers.runs.netcdf import attribute_text
from peakloom_plugins.importers.runs.netcdf_classic import Dataset
from peakloom_plugins.importers.runs.scans import Array
from peakloom_plugins.single_signal import signal_run

SIGNAL, TIMES, PEAKS = "ordinate_values", "raw_data_retention", "peak_retention_time"
STEP, DELAY, LENGTH = "actual_sampling_interval", "actual_delay_time", "actual_run_time_length"
VARIABLES = (SIGNAL, TIMES, PEAKS, STEP, DELAY, LENGTH)
NULL, UNWRITTEN = -9999, 9.9e36  # the standard's mark for "no value", and netCDF's
# Read as seconds, so short a run would be over before anything has left the column.
MINUTES_UP_TO, MINUTES_STEP_UP_TO = 150, 0.02

_OF_SPECTROMETER = re.compile(r"(?<![a-z])(TIC|MSD?\d?)(?![a-z])", re.IGNORECASE)


def read_chromatogram(dataset: Dataset) -> Reading:
    """Raises ValueError with the cause."""
    attributes = {name: attribute_text(value) for name, value in dataset.attributes.items()}
    detector = attributes.get("detector_name", "")
    if _OF_SPECTROMETER.search(detector):
        raise ValueError(
            "is a chromatogram with no mass spectra (ANDI chromatography), though a mass "
            f"spectrometer recorded it ({detector}); export the run as ANDI-MS"
        )
    values, assumed, dropped = _numbers(dataset, SIGNAL), list[str](), []
    times = _times(dataset, len(values), attributes.get("retention_unit", "").lower(), assumed)
    # A signal may pass through any value, so the mark counts only far below its neighbours.
    unset = (np.abs(values) >= UNWRITTEN) | ((values == NULL) & ~_nears(values, NULL))
    if unset.any():
        dropped.append(f"Points that the file marks as having no value: {unset.sum():,}.")
    attributes |= {"signal": detector, "unit": attributes.get("detector_unit", "")}
    run = signal_run(times[~unset], values[~unset], attributes)
    return Reading(run=run, assumed=assumed, dropped=dropped)


def _nears(values: Array, mark: float) -> np.bool_:
    return np.bool_(((values != mark) & (values < mark / 2)).any())


def _numbers(dataset: Dataset, name: str) -> Array:
    values = dataset.variables[name].values
    if values.ndim > 1 or values.dtype.kind not in "iuf":
        raise ValueError(f"{name} is not a list of numbers")
    return np.atleast_1d(values).astype(float)


def _number(dataset: Dataset, name: str) -> float | None:
    values = _numbers(dataset, name) if name in dataset.variables else np.empty(0)
    if not len(values) or values[0] == NULL or not abs(values[0]) < UNWRITTEN:
        return None
    return float(f"{values[0]:.7g}")  # so that a single-precision 0.05 stays 0.05


def _times(dataset: Dataset, points: int, unit: str, assumed: list[str]) -> Array:
    """In seconds. The standard prescribes them for the signal, whatever the peaks' unit."""
    listed = _numbers(dataset, TIMES) if TIMES in dataset.variables else np.empty(0)
    step, delay, length = (_number(dataset, name) for name in (STEP, DELAY, LENGTH))
    times: Array
    if len(listed) == points and (np.abs(listed) < UNWRITTEN).all() and (listed > 0).any():
        times = listed
    elif step and step > 0:
        times = (delay or 0) + step * np.arange(points)
    elif length and length > 0:
        times = (delay or 0) + length * np.arange(points) / max(points, 1)
        assumed.append("It gives no sampling interval; its points were spread over its length.")
    else:
        raise ValueError("its signal has no times: neither a sampling interval nor a list of them")
    if points < 2 or "min" not in unit:
        return times
    # Some writers apply the unit of their peak table to the signal too.
    peaks = _numbers(dataset, PEAKS) if PEAKS in dataset.variables else np.empty(0)
    if len(peaks := peaks[(peaks > 0) & (peaks < UNWRITTEN)]):
        in_minutes = times[-1] < 30 * peaks.max()  # as seconds, it would end before its last peak
    else:
        in_minutes = times[-1] <= MINUTES_UP_TO and times[1] - times[0] <= MINUTES_STEP_UP_TO
    assumed.append(
        f"It names minutes as its unit, and its signal's times reach {times[-1]:g}; "
        f"they were read as {'minutes' if in_minutes else 'seconds'}."
    )
    return times * 60 if in_minutes else times
