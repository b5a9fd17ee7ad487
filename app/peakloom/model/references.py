"""What a study is compared with: libraries of spectra and ladders of retention markers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from peakloom.model.spectrum import Spectrum


@dataclass(frozen=True, eq=False, kw_only=True, slots=True)
class LibraryEntry:
    """A known compound. `attributes` keeps the file's other fields, such as its credit."""

    name: str
    spectrum: Spectrum
    ri: float | None = None
    rt_seconds: float | None = None
    inchikey: str | None = None
    formula: str | None = None
    cas: str | None = None
    attributes: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Library:
    entries: tuple[LibraryEntry, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "entries", tuple(self.entries))


@dataclass(frozen=True, kw_only=True)
class Marker:
    """A compound of known retention index. `place` says where its file lists it: "line 4"."""

    rt_seconds: float
    ri: float
    name: str | None = None
    place: str | None = None


@dataclass(frozen=True)
class Ladder:
    """Markers whose indices rise with their times."""

    markers: tuple[Marker, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "markers", tuple(self.markers))
        if len(self.markers) < 2:
            raise ValueError("a ladder needs at least two markers")
        for number, marker in enumerate(self.markers[1:], start=2):
            before = self.markers[number - 2]
            if not (marker.rt_seconds > before.rt_seconds and marker.ri > before.ri):
                raise ValueError(
                    f"{marker.place or f'marker {number}'} (index {marker.ri:g} at "
                    f"{marker.rt_seconds:g} s) does not follow the marker before it "
                    f"(index {before.ri:g} at {before.rt_seconds:g} s): both must rise"
                )


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """A ladder in use: for one sample, for one batch, or with neither for the whole study.

    `source` names the file or sample that it came from. `scale` is `van-den-dool`, `kovats` or
    `fiehn`; only Kovats's logarithmic scale uses the dead time.
    """

    ladder: Ladder
    source: str
    scale: str = "van-den-dool"
    dead_time_seconds: float = 0.0
    sample: str | None = None
    batch: str | None = None
