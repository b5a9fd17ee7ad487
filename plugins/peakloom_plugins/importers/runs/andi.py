"""ANDI netCDF (ASTM E2077 for scans), the run format that nearly every vendor exports."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakloom import Context, Importer, InputError, Kind, NoSettings, Reading, Run, Source
from peakloom_plugins.importers.runs.netcdf import (
    attribute_number,
    attribute_text,
    is_netcdf,
    read_netcdf,
)
from peakloom_plugins.importers.runs.netcdf_classic import Dataset
from peakloom_plugins.importers.runs.scans import centroided
from peakloom_plugins.importers.runs.single_signals import andi_chromatogram

TIME, INDEX, COUNT = "scan_acquisition_time", "scan_index", "point_count"
MASS, INTENSITY = "mass_values", "intensity_values"
NULL = -9999  # the standard's mark for "no value"
# What netCDF leaves where nothing was written, by stored type.
FILL_VALUES = {"i2": -32767, "i4": -2147483647, "f4": 15 * 2.0**119, "f8": 15 * 2.0**119}
SECONDS_PER_UNIT = {"": 1.0, "s": 1.0, "sec": 1.0, "second": 1.0, "min": 60.0, "minute": 60.0}
SECONDS_PER_UNIT |= {"ms": 0.001, "msec": 0.001, "millisecond": 0.001}

Array = NDArray[Any]


class AndiImporter(Importer[NoSettings]):
    name = "andi"
    summary = "ANDI netCDF runs: GC-MS, or a single signal such as GC-FID"
    kinds = (Kind.RUN,)
    extensions = (".cdf", ".nc", ".netcdf")

    def recognise(self, source: Source) -> Kind | None:
        return Kind.RUN if is_netcdf(source) else None

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        dataset = read_netcdf(
            source, (TIME, INDEX, COUNT, MASS, INTENSITY, *andi_chromatogram.VARIABLES)
        )
        try:
            if andi_chromatogram.SIGNAL in dataset.variables and MASS not in dataset.variables:
                return andi_chromatogram.read_chromatogram(dataset)
            return _read_run(dataset)
        except ValueError as error:
            raise InputError(source.path, str(error)) from None


def _read_run(dataset: Dataset) -> Reading:
    assumed: list[str] = []
    dropped: list[str] = []
    mz, intensity, times = (_stored(dataset, name) for name in (MASS, INTENSITY, TIME))
    if len(mz) != len(intensity):
        raise ValueError(f"has {len(mz):,} masses but {len(intensity):,} intensities")
    if not len(times):
        raise ValueError("holds no scans")
    starts, counts = _locate_scans(dataset, len(times), mz, assumed)

    missing = (starts < 0) | _is_null(dataset, TIME, times)
    if missing.all():
        raise ValueError("holds no scan with both a time and a position")
    if missing.any():
        dropped.append(
            f"Scans that the file marks as missing: {missing.sum():,}, "
            f"the first being scan {missing.argmax() + 1}."
        )
        times, starts, counts = times[~missing], starts[~missing], counts[~missing]

    offsets = np.concatenate([[0], np.cumsum(counts)])
    if offsets[-1] != len(mz) or (starts != offsets[:-1]).any():
        if unowned := len(mz) - offsets[-1]:
            dropped.append(f"Stored values outside any scan, such as flags: {unowned:,}.")
        owned = np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1])
        mz, intensity = mz[owned], intensity[owned]

    null = _is_null(dataset, MASS, mz) | _is_null(dataset, INTENSITY, intensity)
    if null.any():
        if null.all():
            raise ValueError("none of its points has a value; the export may have been cut short")
        dropped.append(f"Points that the file marks as having no value: {null.sum():,}.")
        offsets = offsets - np.searchsorted(np.flatnonzero(null), offsets)
        mz, intensity = mz[~null], intensity[~null]

    attributes = {k: text for k, v in dataset.attributes.items() if (text := attribute_text(v))}
    run = Run(
        rt_seconds=_scaled(dataset, TIME, times.astype(float), assumed) * _time_unit(dataset),
        offsets=offsets,
        mz=_scaled(dataset, MASS, mz, assumed),
        intensity=_scaled(dataset, INTENSITY, intensity, assumed),
        attributes=attributes,
    )
    stated = attributes.get("experiment_type", "").lower().partition(" ")[0]
    run = centroided(run, {"continuum": True, "centroided": False}.get(stated), assumed)
    return Reading(run=run, assumed=assumed, dropped=dropped)


def _stored(dataset: Dataset, name: str) -> Array:
    """A variable's unscaled values, in this machine's byte order."""
    if name not in dataset.variables:
        raise ValueError(f"is netCDF but not an ANDI-MS run: it has no {name}")
    variable = dataset.variables[name]
    values = variable.values
    if values.ndim != 1 or values.dtype.kind not in "iuf":
        raise ValueError(f"{name} is not a list of numbers")
    dtype = values.dtype.newbyteorder("=")
    if dtype.kind == "i" and attribute_text(variable.attributes.get("_Unsigned")) == "true":
        dtype = np.dtype(f"u{dtype.itemsize}")
    if not values.dtype.isnative and values.flags.carray:
        # In place, which halves the memory. So each variable may be asked for only once.
        native: Array = values.view(dtype)
        native[:] = values
        return native
    return values.astype(dtype, copy=False)


def _locate_scans(
    dataset: Dataset, scans: int, mz: Array, assumed: list[str]
) -> tuple[Array, Array]:
    """Each scan's first point and number of points. A missing scan starts below 0."""
    given = {
        name: _stored(dataset, name).astype(np.int64)
        for name in (INDEX, COUNT)
        if name in dataset.variables
    }
    if not given:
        raise ValueError(f"is netCDF but not an ANDI-MS run: it has neither {INDEX} nor {COUNT}")
    for name, values in given.items():
        if len(values) != scans:
            raise ValueError(f"has {scans:,} scan times but {len(values):,} values of {name}")
    counts = given.get(COUNT, np.full(scans, NULL))
    listed = counts.clip(0)
    starts = given.get(INDEX, np.cumsum(listed) - listed)

    # The index is the authority: vendors keep flags between scans, or give no counts at all.
    present, points = starts >= 0, len(mz)
    room = np.zeros(scans, np.int64)
    room[present] = np.diff(starts[present], append=points)
    stale = ((counts > room) & (room > 0))[:-1].any() and (room >= 0).all()
    if stale and _parts_spectra(starts[present], mz):
        assumed.append(
            f"Its {COUNT} lists more points than the scans hold, as after masses were cut "
            f"from a run; {INDEX} was followed, and the order of the masses bears it out."
        )
        counts = room
    counts = np.where(counts < 0, room, counts) * present
    if (beyond := (counts != 0) & (np.maximum(starts, starts + counts) > points)).any():
        raise ValueError(
            f"scan {beyond.argmax() + 1} reaches past the {points:,} stored points; "
            "the file is truncated or damaged"
        )
    filled = np.flatnonzero(counts)
    overlaps = (counts[filled] < 0) | (counts[filled] > np.diff(starts[filled], append=points))
    if overlaps.any():
        raise ValueError(f"scan {filled[overlaps.argmax()] + 1} overlaps the scan after it")
    return starts, counts


def _parts_spectra(starts: Array, mz: Array) -> bool:
    """Whether the masses run one way from each of these points up to the next."""
    steps = np.diff(mz.astype(float))
    steps[starts[(starts > 0) & (starts < len(mz))] - 1] = 0
    return bool((steps >= 0).all() or (steps <= 0).all())


def _is_null(dataset: Dataset, name: str, values: Array) -> Array:
    variable = dataset.variables[name]
    marks = {NULL, FILL_VALUES.get(values.dtype.str[1:])}
    marks |= {attribute_number(variable, key) for key in ("_FillValue", "missing_value")}
    null = np.zeros(len(values), bool)
    if len(values):
        least, greatest = float(values.min()), float(values.max())
        for mark in marks:
            if mark and least <= mark <= greatest:  # zero is a real value, whatever is declared
                null |= values == mark
    return null


def _scaled(dataset: Dataset, name: str, values: Array, assumed: list[str]) -> Array:
    variable = dataset.variables[name]
    factor = attribute_number(variable, "scale_factor")
    if factor in (0, NULL):
        assumed.append(f"The scale_factor of {name}, {factor:g}, was taken to mean 1.")
    elif factor not in (None, 1):
        values = values.astype(float) * factor
    offset = attribute_number(variable, "add_offset")
    if offset in (None, 0, NULL):
        return values
    if name == INTENSITY:
        assumed.append(
            f"The intensities' add_offset of {offset:g} was left out, "
            "as it would turn every zero into signal."
        )
        return values
    shifted: Array = values.astype(float) + offset
    return shifted


def _time_unit(dataset: Dataset) -> float:
    """In seconds, which the standard prescribes and most files leave unsaid."""
    unit = attribute_text(dataset.variables[TIME].attributes.get("units")).lower()
    for spelling in (unit, unit.removesuffix("s")):
        if spelling in SECONDS_PER_UNIT:
            return SECONDS_PER_UNIT[spelling]
    raise ValueError(f"its scan times are in an unknown unit, {unit!r}")
