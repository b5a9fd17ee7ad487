"""A run as compressed blocks of time, so that one region reads without the rest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from peakloom.model import Run
from peakloom.model.arrays import Floats, offsets_of
from peakloom.store.blobs import pack, unpack

POINTS_IN_BLOCK = 32_768  # decodes in well under a millisecond, yet compresses well


@dataclass(frozen=True)
class Block:
    first_seconds: float
    last_seconds: float
    data: bytes


@dataclass(frozen=True)
class EncodedRun:
    """What the store keeps of a run, and what travels to and from a worker."""

    blocks: tuple[Block, ...]
    overview: bytes
    attributes: Mapping[str, str]
    selected_ions: bytes | None = None


@dataclass(frozen=True, eq=False)
class Overview:
    """A run's chromatograms, which draw without its scans being read."""

    rt_seconds: Floats
    total: Floats
    base_peak: Floats


def encode_run(run: Run, selected_ions: Run | None = None) -> EncodedRun:
    starts = np.flatnonzero(np.diff(run.offsets[:-1] // POINTS_IN_BLOCK, prepend=-1))
    blocks = tuple(_encode_block(run, *scans) for scans in pairwise([*starts.tolist(), len(run)]))
    overview = {
        "rt_seconds": run.rt_seconds,
        "total": run.total_ion_current().astype(np.float32),
        "base_peak": run.base_peak_intensity().astype(np.float32),
    }
    beside = _encode_block(selected_ions, 0, len(selected_ions)).data if selected_ions else None
    return EncodedRun(blocks, pack(overview), dict(run.attributes), beside)


def _encode_block(run: Run, first: int, end: int) -> Block:
    points = slice(run.offsets[first], run.offsets[end])
    arrays = {
        "rt_seconds": run.rt_seconds[first:end],
        "counts": np.diff(run.offsets[first : end + 1]).astype(np.int32),
        "mz": run.mz[points],
        "intensity": run.intensity[points],
    }
    return Block(float(run.rt_seconds[first]), float(run.rt_seconds[end - 1]), pack(arrays))


def decode_run(blocks: Sequence[bytes], attributes: Mapping[str, str]) -> Run:
    parts = [unpack(block)[0] for block in blocks]

    def joined(name: str) -> Floats:
        return np.concatenate([part[name] for part in parts]) if parts else np.empty(0)

    return Run(
        rt_seconds=joined("rt_seconds"),
        offsets=offsets_of(joined("counts").astype(np.int64)),
        mz=joined("mz"),
        intensity=joined("intensity"),
        attributes=attributes,
    )


def decode_overview(blob: bytes) -> Overview:
    return Overview(**unpack(blob)[0])
