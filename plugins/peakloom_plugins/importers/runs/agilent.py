"""Agilent `.D` folders: ChemStation's `data.ms`, MassHunter's `AcqData`, and `.ch` signals."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from peakloom import Context, Importer, InputError, Kind, Reading, Source, setting
from peakloom_plugins.importers.runs.agilent_ms import is_chemstation_ms, read_chemstation_ms
from peakloom_plugins.importers.runs.masshunter import read_masshunter
from peakloom_plugins.importers.runs.single_signals.agilent_ch import (
    is_chemstation_signal,
    read_chemstation_signal,
)

# GC-MS full scans, its selected ions, and LC-MS. The first that a folder has is its run.
SELECTED_IONS = "datasim.ms"
USUAL_NAMES = ("data.ms", SELECTED_IONS, "msd1.ms")
MASSHUNTER, MASSHUNTER_INDEX = "acqdata", "msscan.bin"
OTHER_RUNS = (".d", ".ms", ".cdf", ".mzml", ".mzxml", ".jdx")
# Test plots and sensors, such as the oven's temperature, are stored like a detector's signal.
NO_DETECTORS = ("tst", "snapshot", "diag")


@dataclass(frozen=True)
class Settings:
    signal: str = setting(
        "",
        help="Which of a folder's signals to read, by its file's name, such as FID1A or dataSim. "
        "By default the mass spectra, or else the first FID.",
    )


class AgilentImporter(Importer[Settings]):
    name = "agilent"
    summary = "Agilent .D folders of ChemStation or MassHunter, and data.ms and .ch files"
    version = "2"
    settings = Settings
    kinds = (Kind.RUN,)
    extensions = (".d", ".ms", ".ch")

    def recognise(self, source: Source) -> Kind | None:
        if source.path.is_dir():
            return Kind.RUN if _is_run_folder(source) else None
        known = is_chemstation_ms(source.head) or is_chemstation_signal(source.head)
        return Kind.RUN if known else None

    def read(self, source: Source, settings: Settings, context: Context) -> Reading:
        if not source.path.is_dir():
            return _read_part(source)
        parts = _parts(source.path)
        if not settings.signal:
            return _read_with_others(*parts)
        wanted = settings.signal.lower()
        matching = [part for part in parts if part.path.name.lower().startswith(wanted)]
        if not matching:
            names = ", ".join(map(_signal_name, parts))
            raise InputError(source.path, f"has no signal {settings.signal!r}, only {names}")
        exact = [part for part in matching if _signal_name(part).lower() == wanted]
        return _read_with_others(*(exact or matching))


def _signal_name(part: Source) -> str:
    return part.path.name.partition(".")[0]


def _read_with_others(main: Source, *others: Source) -> Reading:
    reading = _read_part(main)
    selected_ions, dropped = reading.selected_ions, list(reading.dropped)
    for other in others:
        if other.path.is_dir() or other.path.name.lower().startswith(NO_DETECTORS):
            continue  # the folder is MassHunter's copy of the same scans
        if not other.path.name.lower().startswith(SELECTED_IONS):
            dropped.append(
                f"The {'signal' if other.suffix == '.ch' else 'scans'} in {other.path.name}, "
                f"beside {main.path.name}, which was read. For that one instead, set "
                f"agilent.signal={_signal_name(other)}, or give the file as the input."
            )
            continue
        try:
            beside = _read_part(other)
        except InputError as error:
            dropped.append(f"The selected ions, which cannot be read: {error}")
        else:
            selected_ions = beside.run
            dropped += [f"In {other.path.name}: {note}" for note in beside.dropped]
    return replace(reading, selected_ions=selected_ions, dropped=dropped)


def _read_part(source: Source) -> Reading:
    if source.path.is_dir():
        return read_masshunter(source.path)
    content = source.content()
    try:
        if is_chemstation_ms(content):
            return read_chemstation_ms(content)
        if is_chemstation_signal(content):
            return read_chemstation_signal(content)
    except ValueError as error:
        raise InputError(source.path, str(error)) from None
    kind = "signal" if source.suffix == ".ch" else "MS"
    raise source.wrong_format(f"a ChemStation {kind} file")


def _children(folder: Path) -> dict[str, Source]:
    """By name in lower case and without `.gz`. Hidden files are left out."""
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(folder, f"cannot be listed: {error.strerror}") from None
    return {path.name.lower().removesuffix(".gz"): Source(path) for path in reversed(paths)}


def _has_masshunter(children: dict[str, Source]) -> bool:
    inner = children.get(MASSHUNTER)
    return bool(inner and inner.path.is_dir() and MASSHUNTER_INDEX in _children(inner.path))


def _is_run_folder(source: Source) -> bool:
    """A folder that lost its `.D` is still a run, unless other runs lie beside its scans."""
    children = _children(source.path)
    has_scans = any(name in children for name in USUAL_NAMES) or _has_masshunter(children)
    others = {child.suffix for name, child in children.items() if name not in USUAL_NAMES}
    if source.suffix == ".d":
        return has_scans or ".d" not in others
    # Loose signals are each a run, unless they still bear the names that ChemStation gave them.
    has_signal = any(name in children for name in ("fid1a.ch", "fid1b.ch", "fid2b.ch"))
    return (has_scans or has_signal) and others.isdisjoint(OTHER_RUNS)


def _parts(folder: Path) -> list[Source]:
    """What can be read as a run: at least one, the best first."""
    children = _children(folder)
    names = [name for name in USUAL_NAMES if name in children]
    names += sorted(name for name in children if name.endswith(".ms") and name not in names)
    names += [MASSHUNTER] * _has_masshunter(children)
    names += sorted(
        (name for name in children if name.endswith(".ch")),
        key=lambda name: (not name.startswith("fid"), name.startswith(NO_DETECTORS), name),
    )
    if names:
        return [children[name] for name in names]
    if any(name.endswith((".baf", ".tdf", ".yep")) for name in children):
        cause = "is a Bruker folder, not an Agilent one; convert it to mzML"
    elif MASSHUNTER in children or any(name.endswith(".uv") for name in children):
        cause = "has no mass spectra and no .ch file; export its signal as AIA/ANDI netCDF"
    else:
        cause = "has no data.ms, no AcqData and no .ch file"
    raise InputError(folder, cause)
