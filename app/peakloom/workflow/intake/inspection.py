"""The dry run: what a file is, and what would be read from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path

from peakloom.extensions.binding import Settings
from peakloom.extensions.registry import Registry
from peakloom.model import Listing, Reading, Run
from peakloom.workflow.intake.reader import Reader


@dataclass(frozen=True, eq=False, kw_only=True)
class Inspection:
    """`summary` is what `peakloom inspect --json` prints, and `reading` the file's content."""

    format: str
    reading: Reading
    summary: Mapping[str, object]


def inspect(
    file: str | PathLike[str],
    *,
    format: str | None = None,
    settings: Mapping[str, object] | None = None,
) -> Inspection:
    """Read a file without storing it. Raises `InputError` if it cannot be read."""
    registry = Registry.installed()
    reader = Reader(registry, Settings(registry, [settings or {}]))
    recognised = reader.recognise(Path(file), None, format)
    reading, name = recognised.read(), recognised.importer.plugin.name
    summary: dict[str, object] = {"format": name, "kind": reading.kind.value}
    if reading.run is not None:
        summary |= _summarise_run(reading.run)
    else:
        summary |= asdict(reading.listing or _listing_of(reading))
    if reading.peaks is not None:
        summary["peaks"] = sum(map(len, reading.peaks))
        summary["samples"] = [peaks.sample for peaks in reading.peaks if peaks.sample]
    summary |= {"assumed": list(reading.assumed), "dropped": list(reading.dropped)}
    return Inspection(format=name, reading=reading, summary=summary)


def _summarise_run(run: Run) -> dict[str, object]:
    return {
        "scans": len(run),
        "first_rt_seconds": float(run.rt_seconds[0]) if len(run) else None,
        "last_rt_seconds": float(run.rt_seconds[-1]) if len(run) else None,
        "total_intensity": float(run.intensity.sum(dtype=float)),
        "points": len(run.mz),
        "lowest_mz": round(float(run.mz.min()), 4) if len(run.mz) else None,
        "highest_mz": round(float(run.mz.max()), 4) if len(run.mz) else None,
        "attributes": dict(run.attributes),
    }


def _listing_of(reading: Reading) -> Listing:
    if reading.alignment is not None:
        return Listing(records=len(reading.alignment))
    records = [
        *(peak for peaks in reading.peaks or () for peak in peaks),
        *(reading.library.entries if reading.library else ()),
        *(reading.ladder.markers if reading.ladder else ()),
        *(reading.samples or ()),
        *(reading.settings or ()),
        *(reading.hits or ()),
        *(reading.targets or ()),
    ]
    first = records[0] if records else None
    spectrum = getattr(first, "spectrum", None)
    return Listing(
        records=len(records),
        first_rt_seconds=getattr(first, "rt_seconds", None),
        first_ri=getattr(first, "ri", None),
        first_ions=None if spectrum is None else len(spectrum),
    )
