"""The little of a raw run that the checks need, so that a project opens without reading it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple


class Group(NamedTuple):
    """From this time on: selected ions, or none for a full scan."""

    start_seconds: float
    ions: tuple[int, ...]


class Edge(NamedTuple):
    """An end of the masses that were read. Unless it is `firm`, the method's may lie beyond."""

    mz: int
    firm: bool


class Unexplained(NamedTuple):
    rt_seconds: float
    base_mz: int


@dataclass(frozen=True, kw_only=True)
class RunFacts:
    """All but `scans` and `timed_scans` are of what the processor's settings leave in.

    `timed_scans` have a time of their own. A run with too few of them has no further facts.
    `peak_seconds` and `peak_scans` are widths at half height: the large peaks' median, and the
    narrowest quarter's greatest. `cut_seconds` has the scans on either side of each stretch at
    the ceiling. `mass_error_ppm` is against the study's median. Where an imported list stands in
    for peak finding, `listed` says how many of the run's large peaks it has, and of how many.
    """

    scans: int
    timed_scans: int
    span_seconds: tuple[float, float] | None = None
    total_counts: float = 0.0
    cycle_seconds: float | None = None
    gaps: tuple[tuple[float, float], ...] = ()
    groups: tuple[Group, ...] = ()
    lowest: Edge | None = None
    highest: Edge | None = None
    rounding_seconds: float | None = None
    interleaved: bool = False
    zigzag: bool = False
    peak_seconds: float | None = None
    peak_scans: float | None = None
    ceiling_counts: float | None = None
    cut_seconds: tuple[tuple[float, float], ...] = ()
    accurate: bool | None = None
    mass_offset_mz: float = 0.0
    mass_error_ppm: float | None = None
    unexplained: tuple[Unexplained, ...] = ()
    listed: tuple[int, int] | None = None

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> RunFacts:
        """The inverse of writing `vars` as JSON, which makes lists of all tuples."""
        tuples: dict[str, Any] = {
            "span_seconds": fields["span_seconds"] and tuple(fields["span_seconds"]),
            "gaps": tuple(map(tuple, fields["gaps"])),
            "cut_seconds": tuple(map(tuple, fields["cut_seconds"])),
            "groups": tuple(Group(start, tuple(ions)) for start, ions in fields["groups"]),
            "lowest": fields["lowest"] and Edge(*fields["lowest"]),
            "highest": fields["highest"] and Edge(*fields["highest"]),
            "unexplained": tuple(Unexplained(*peak) for peak in fields["unexplained"]),
            "listed": fields.get("listed") and tuple(fields["listed"]),
        }
        return cls(**{**fields, **tuples})
