"""The one blob layout: a JSON header and named arrays, compressed without loss.

A blob is a checksummed Zstandard frame. Inside are the header's length (4 bytes, little-endian),
the header, and then each array in turn with its bytes grouped by significance, which compresses
far better than whole numbers side by side.
"""

from __future__ import annotations

import json
import math
import threading
from collections.abc import Mapping
from typing import Any

import numpy as np
import zstandard
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]

LENGTH_BYTES = 4
COMPRESSION_LEVEL = 1  # higher levels gain little on detector noise
FEW_ITEMS = 1000  # numpy transposes slowly, but for fewer it beats a loop


class Damaged(Exception):
    """A stored value cannot be decoded."""


class Gone(Exception):
    """A value that was there when a result was opened has been deleted."""


class _Codecs(threading.local):
    """Making them costs more than a small blob does, and threads cannot share them."""

    def __init__(self) -> None:
        self.compressor = zstandard.ZstdCompressor(COMPRESSION_LEVEL, write_checksum=True)
        self.decompressor = zstandard.ZstdDecompressor()


_codecs = _Codecs()


def pack(arrays: Mapping[str, NDArray[Any]], fields: Mapping[str, object] | None = None) -> bytes:
    layout, parts = [], []
    for name, array in arrays.items():
        little = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
        layout.append([name, little.dtype.str, little.shape])
        parts.append(little.reshape(-1).view(np.uint8).reshape(-1, little.itemsize).T.tobytes())
    header = json.dumps({"arrays": layout, "fields": dict(fields or {})}, default=float).encode()
    content = b"".join([len(header).to_bytes(LENGTH_BYTES, "little"), header, *parts])
    return _codecs.compressor.compress(content)


def unpack(blob: bytes | None) -> tuple[Arrays, dict[str, Any]]:
    if blob is None:
        raise Gone
    try:
        content = _codecs.decompressor.decompress(blob)
        position = LENGTH_BYTES + int.from_bytes(content[:LENGTH_BYTES], "little")
        header = json.loads(content[LENGTH_BYTES:position].decode())
        arrays = {}
        for name, code, shape in header["arrays"]:
            dtype, count = np.dtype(code), math.prod(shape)
            planes = np.frombuffer(content, np.uint8, count * dtype.itemsize, position)
            arrays[name] = (
                _interleaved(planes.reshape(dtype.itemsize, count)).view(dtype).reshape(shape)
            )
            position += planes.size
        return arrays, header["fields"]
    except (zstandard.ZstdError, ValueError, KeyError, TypeError) as error:
        raise Damaged(str(error)) from error


def _interleaved(planes: NDArray[np.uint8]) -> NDArray[np.uint8]:
    if planes.shape[1] < FEW_ITEMS:
        return planes.T.copy()
    items = np.empty(planes.shape[::-1], np.uint8)
    for byte, plane in enumerate(planes):
        items[:, byte] = plane
    return items
