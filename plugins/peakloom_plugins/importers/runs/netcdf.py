"""Opens a netCDF file of any version."""

from __future__ import annotations

import io
from collections.abc import Collection
from typing import cast

import numpy as np

from peakloom import InputError, Source
from peakloom_plugins.importers.runs import netcdf_classic
from peakloom_plugins.importers.runs.limits import MAX_POINTS
from peakloom_plugins.importers.runs.netcdf_classic import Dataset, Variable

HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
POINT_BYTES = 8  # a mass and an intensity, in the usual single precision


def is_netcdf(source: Source) -> bool:
    return source.head.startswith((*netcdf_classic.MAGICS, HDF5_MAGIC))


def read_netcdf(source: Source, names: Collection[str]) -> Dataset:
    """The global attributes, and at least those of the named variables that the file has."""
    content = _content(source)
    if not is_netcdf(source):
        raise source.wrong_format("a netCDF file")
    try:
        if source.head.startswith(HDF5_MAGIC):
            return _read_hdf5(content, names)
        return netcdf_classic.read_classic(content)
    except ValueError as error:
        raise InputError(source.path, str(error)) from None


def _content(source: Source) -> memoryview:
    """A plain file goes into an array, whose large memory pages fill in half the time."""
    if not source.path.is_dir():
        with source.open() as stream:
            size = source.path.stat().st_size
            if stream.seekable() and 0 < size <= MAX_POINTS * POINT_BYTES:
                buffer = np.empty(size, np.uint8).data
                return buffer[: cast(io.BufferedReader, stream).readinto(buffer)]
    return memoryview(source.content())


def _read_hdf5(content: memoryview, names: Collection[str]) -> Dataset:
    import netCDF4

    try:
        # From memory, which also serves gzipped files and paths that the C library cannot spell.
        with netCDF4.Dataset("in-memory.nc", memory=content) as file:
            file.set_auto_maskandscale(False)
            found = {name: file.variables[name] for name in names if name in file.variables}
            for name, variable in found.items():
                if variable.size > MAX_POINTS:
                    raise ValueError(f"{name} has more than the limit of {MAX_POINTS:,} values")
            variables = {name: Variable(np.asarray(v[:]), v.__dict__) for name, v in found.items()}
            return Dataset(variables, file.__dict__)
    except (OSError, RuntimeError, AttributeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ValueError(f"the netCDF-4 file is truncated or damaged ({cause})") from None


def attribute_text(value: object) -> str:
    """A text attribute, whatever its encoding. Numbers give no text."""
    if isinstance(value, bytes):
        stored = value.partition(b"\0")[0]
        try:
            return stored.decode().strip()
        except UnicodeDecodeError:
            return stored.decode("cp1252", "replace").strip()
    return value.strip() if isinstance(value, str) else ""


def attribute_number(variable: Variable, name: str) -> float | None:
    """A numeric attribute. Raises ValueError if it is something else."""
    value = variable.attributes.get(name, ())
    try:
        numbers = np.ravel(attribute_text(value) or value)
        # Through text, so that a single-precision 0.05 does not become 0.05000000075.
        return float(str(numbers[0])) if len(numbers) else None
    except ValueError:
        raise ValueError(f"the attribute {name} is not a number") from None
