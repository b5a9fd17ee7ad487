"""The classic netCDF layouts (CDF-1, CDF-2 and CDF-5), as array views of the file's bytes.

The netCDF library fills a truncated classic file with zeros and reads record variables one
record at a time. Finding the truncation takes the header, and with it the arrays cost nothing.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAGICS = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
DIMENSION_TAG, VARIABLE_TAG, ATTRIBUTE_TAG = 10, 11, 12
TYPES = dict(enumerate(["i1", "S1", "i2", "i4", "f4", "f8", "u1", "u2", "u4", "i8", "u8"], start=1))


@dataclass(frozen=True)
class Variable:
    """Values as stored: neither scaled nor masked, and in either byte order."""

    values: NDArray[Any]
    attributes: Mapping[str, Any]


@dataclass(frozen=True)
class Dataset:
    variables: Mapping[str, Variable]
    attributes: Mapping[str, Any]


@dataclass(frozen=True)
class _Declaration:
    """A variable in the header. A record variable's `shape` is that of one record."""

    name: str
    shape: tuple[int, ...]
    is_record: bool
    attributes: Mapping[str, Any]
    dtype: np.dtype[Any]
    start: int

    @property
    def size(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize


def read_classic(content: memoryview) -> Dataset:
    """Raises ValueError with the cause if the file is damaged or cut off."""
    header = _Header(content)
    records = header.count()
    lengths = [header.dimension() for _ in header.items(DIMENSION_TAG)]
    attributes = header.attributes()
    declared = [header.variable(lengths) for _ in header.items(VARIABLE_TAG)]

    in_records = [variable for variable in declared if variable.is_record]
    stride = sum(_padded(variable.size) for variable in in_records)
    if len(in_records) == 1:  # the format's one exception to padding
        stride = in_records[0].size
    if in_records and records == header.unknown_count:
        records = max(len(content) - in_records[0].start, 0) // stride

    ends = [v.start + v.size for v in declared if not v.is_record]
    ends += [v.start + v.size + (records - 1) * stride for v in in_records if records]
    if (needed := max(ends, default=0)) > len(content):
        raise ValueError(f"the file is truncated: it has {len(content):,} of {needed:,} bytes")
    variables = {v.name: _view(content, v, records if v.is_record else 1, stride) for v in declared}
    return Dataset(variables, attributes)


def _view(content: memoryview, variable: _Declaration, records: int, stride: int) -> Variable:
    dtype = variable.dtype
    shape, strides = (records, math.prod(variable.shape)), (stride, dtype.itemsize)
    rows = np.ndarray(shape, dtype, content, variable.start if records else 0, strides)
    values = rows.reshape((records, *variable.shape) if variable.is_record else variable.shape)
    return Variable(values, variable.attributes)


def _padded(size: int) -> int:
    return size + -size % 4


class _Header:
    """Reads the header's items in the order of the file."""

    def __init__(self, content: memoryview) -> None:
        version = content[3]
        self._content = content
        self._position = 4
        self._count_bytes = 8 if version == 5 else 4
        self._offset_bytes = 4 if version == 1 else 8
        self.unknown_count: int = 256**self._count_bytes - 1  # left by a writer that streams

    def count(self) -> int:
        return self._integer(self._count_bytes)

    def items(self, tag: int) -> range:
        found, count = self._integer(4), self.count()
        if count and found != tag:
            raise self._damaged()
        return range(count)

    def dimension(self) -> int:
        self._name()
        return self.count()

    def attributes(self) -> dict[str, Any]:
        return {self._name(): self._attribute_value() for _ in self.items(ATTRIBUTE_TAG)}

    def variable(self, lengths: list[int]) -> _Declaration:
        name = self._name()
        dimensions = [self.count() for _ in range(self.count())]
        if any(dimension >= len(lengths) for dimension in dimensions):
            raise self._damaged()
        shape = tuple(lengths[dimension] for dimension in dimensions)
        if 0 in shape[1:]:
            raise self._damaged()
        is_record = shape[:1] == (0,)
        attributes, dtype = self.attributes(), self._type()
        self.count()  # the stated size, which overflows for large variables
        start = self._integer(self._offset_bytes)
        shape = shape[1:] if is_record else shape
        return _Declaration(name, shape, is_record, attributes, dtype, start)

    def _attribute_value(self) -> Any:
        dtype = self._type()
        stored = self._take(self.count() * dtype.itemsize)
        return stored if dtype.kind == "S" else np.frombuffer(stored, dtype)

    def _type(self) -> np.dtype[Any]:
        code = self._integer(4)
        if code not in TYPES:
            raise self._damaged()
        return np.dtype(">" + TYPES[code])

    def _name(self) -> str:
        if not (length := self.count()):
            raise self._damaged()
        return self._take(length).decode(errors="replace").rstrip("\0")

    def _integer(self, size: int) -> int:
        return int.from_bytes(self._take(size), "big")

    def _take(self, size: int) -> bytes:
        start = self._position
        self._position += _padded(size)
        if self._position > len(self._content):
            raise ValueError("the file is truncated or damaged: it ends inside its netCDF header")
        return bytes(self._content[start : start + size])

    def _damaged(self) -> ValueError:
        return ValueError(f"the netCDF header is damaged before byte {self._position}")
