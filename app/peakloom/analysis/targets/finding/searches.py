"""What is asked of a run. Viewing a project needs these too, so they load no compiler."""

from __future__ import annotations

from dataclasses import dataclass

from peakloom.model.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Search:
    """What to cut out. The peak is that of the sum of the first `summed` ions.

    The first `needed` ions must all have been followed. Without `ppm`, masses are nominal.
    """

    ions: tuple[float, ...]
    summed: int
    needed: int
    ppm: tuple[float | None, ...]
    window_seconds: float
    deuterated: bool = False


@dataclass(frozen=True, kw_only=True)
class RunOrder:
    """For one run: where each target is expected, or NaN, and what is known of its mass axis."""

    expected_seconds: Floats
    accurate: bool
    mass_offset_mz: float
