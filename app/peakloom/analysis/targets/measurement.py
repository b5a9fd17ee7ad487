"""What the raw signal says of one target in every sample. It depends on no sheet and no edit."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from peakloom.analysis.targets.areas import Bounds, integrals
from peakloom.model import State
from peakloom.model.arrays import Floats, Integers, offsets_of

Packed = tuple[dict[str, Any], dict[str, Any]]  # arrays, and plain values
Traces = tuple[Floats, Floats]  # times, and intensity[ion, scan]


@dataclass(eq=False, kw_only=True)
class Measurement:
    """By sample, and `area` and `baseline` by ion next. The first `summed` ions make the target.

    The others are its qualifiers, which have a `percent`. `baseline` has the levels at the bounds,
    and `curves` those of `Bounds` where it is no straight line.
    """

    ions: list[float]
    summed: int
    state: Integers
    expected_seconds: Floats
    rt_seconds: Floats
    start_seconds: Floats
    end_seconds: Floats
    height: Floats
    area: Floats
    baseline: Floats
    curves: list[list[list[float]] | None]
    percent: Floats
    flags: list[list[str]]
    signals: list[str | None]
    reasons: list[str | None]
    doubts: list[str]

    @classmethod
    def empty(cls, ions: Sequence[float], summed: int, expected_seconds: Floats) -> Measurement:
        count = len(expected_seconds)
        return cls(
            ions=list(ions),
            summed=summed,
            state=np.full(count, State.MISSING, np.int8),
            expected_seconds=expected_seconds.copy(),
            rt_seconds=np.full(count, np.nan),
            start_seconds=np.full(count, np.nan),
            end_seconds=np.full(count, np.nan),
            height=np.full(count, np.nan),
            area=np.full((count, len(ions)), np.nan),
            baseline=np.full((count, len(ions), 2), np.nan),
            curves=[None] * count,
            percent=np.full((count, len(ions) - summed), np.nan),
            flags=[[] for _ in range(count)],
            signals=[None] * count,
            reasons=[None] * count,
            doubts=[],
        )

    def clear(self, sample: int, state: State, reason: str | None = None) -> None:
        self.state[sample], self.reasons[sample], self.flags[sample] = state, reason, []
        for values in (self.rt_seconds, self.start_seconds, self.end_seconds, self.height):
            values[sample] = np.nan
        self.area[sample] = self.baseline[sample] = self.percent[sample] = np.nan
        self.curves[sample] = None

    def integrate(
        self,
        sample: int,
        traces: Traces,
        bounds: Bounds,
        integrator: Callable[..., tuple[Floats, Floats]] = integrals,
    ) -> None:
        """`integrator` may be the compiled form of `integrals`."""
        start, end, levels = bounds
        self.start_seconds[sample], self.end_seconds[sample] = start, end
        self.baseline[sample] = levels[:, :: levels.shape[1] - 1]
        self.curves[sample] = levels.tolist() if levels.shape[1] > 2 else None
        intensity, levels = (np.ascontiguousarray(x, float) for x in (traces[1], levels))
        self.area[sample], percent = integrator(traces[0], intensity, start, end, levels)
        self.percent[sample] = percent[self.summed :]

    def bounds(self, sample: int) -> Bounds:
        levels = np.array(self.curves[sample] or self.baseline[sample])
        return Bounds(self.start_seconds[sample], self.end_seconds[sample], levels)

    @classmethod
    def unpacked(cls, packed: Packed) -> Measurement:
        return cls(**packed[0], **packed[1])

    def packed(self) -> Packed:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: x for name, x in values.items() if isinstance(x, np.ndarray)}
        return arrays, {name: x for name, x in values.items() if name not in arrays}


def pack_traces(traces: Sequence[Traces | None], ions: int) -> dict[str, Any]:
    present = [pair for pair in traces if pair] or [(np.empty(0), np.empty((ions, 0)))]
    return {
        "offsets": offsets_of([len(pair[0]) if pair else 0 for pair in traces]),
        "rt_seconds": np.concatenate([times for times, _ in present]),
        "intensity": np.concatenate([intensity for _, intensity in present], axis=1),
    }


def traces_in(packed: Mapping[str, Any], sample: int) -> Traces | None:
    scans = slice(*packed["offsets"][sample : sample + 2])
    if scans.start == scans.stop:
        return None
    return packed["rt_seconds"][scans], packed["intensity"][:, scans]
