"""Agilent `.D` folders, and the ChemStation `data.ms` files in them."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from peakloom import Context, Importer, InputError, Kind, NoSettings, Reading, Source
from peakloom_plugins.importers.runs.agilent_ms import is_chemstation_ms, read_chemstation_ms

# GC-MS full scans, its selected ions, and LC-MS. The first that a folder has is its run.
SELECTED_IONS = "datasim.ms"
USUAL_NAMES = ("data.ms", SELECTED_IONS, "msd1.ms")
OTHER_RUNS = (".d", ".ms", ".cdf", ".mzml", ".mzxml", ".jdx")


class AgilentImporter(Importer[NoSettings]):
    name = "agilent"
    summary = "Agilent .D folders and ChemStation data.ms files"
    kinds = (Kind.RUN,)
    extensions = (".d", ".ms")

    def recognise(self, source: Source) -> Kind | None:
        found = _is_run_folder(source) if source.path.is_dir() else is_chemstation_ms(source.head)
        return Kind.RUN if found else None

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        others: list[Source] = []
        if source.path.is_dir():
            source, *others = _ms_files(source.path)
        reading = _read_ms(source)
        selected_ions, dropped = None, list(reading.dropped)
        for other in others:
            if not other.path.name.lower().startswith(SELECTED_IONS):
                dropped.append(
                    f"The scans in {other.path.name}, beside those in {source.path.name}. "
                    "To use them instead, give that file as the input."
                )
                continue
            try:
                beside = _read_ms(other)
            except InputError as error:
                dropped.append(f"The selected ions, which cannot be read: {error}")
            else:
                selected_ions = beside.run
                dropped += [f"In {other.path.name}: {note}" for note in beside.dropped]
        return replace(reading, selected_ions=selected_ions, dropped=dropped)


def _read_ms(source: Source) -> Reading:
    content = source.content()
    if not is_chemstation_ms(content):
        raise source.wrong_format("a ChemStation MS file")
    try:
        return read_chemstation_ms(content)
    except ValueError as error:
        raise InputError(source.path, str(error)) from None


def _children(folder: Path) -> dict[str, Source]:
    """By name in lower case and without `.gz`. Hidden files are left out."""
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(folder, f"cannot be listed: {error.strerror}") from None
    return {path.name.lower().removesuffix(".gz"): Source(path) for path in reversed(paths)}


def _is_run_folder(source: Source) -> bool:
    """A folder that lost its `.D` is still a run, unless other runs lie beside its `data.ms`."""
    children = _children(source.path)
    has_scans = any(name in children for name in USUAL_NAMES)
    others = {child.suffix for name, child in children.items() if name not in USUAL_NAMES}
    if source.suffix == ".d":
        return has_scans or ".d" not in others
    return has_scans and others.isdisjoint(OTHER_RUNS)


def _ms_files(folder: Path) -> list[Source]:
    """At least one, the best first."""
    children = _children(folder)
    names = [name for name in USUAL_NAMES if name in children]
    names += sorted(name for name in children if name.endswith(".ms") and name not in names)
    if names:
        return [children[name] for name in names]
    if "acqdata" in children and "msscan.bin" in _children(children["acqdata"].path):
        cause = (
            "holds its scans in MassHunter's own form (AcqData) and has no data.ms; "
            "convert it to mzML with ProteoWizard's msconvert"
        )
    elif any(name.endswith((".baf", ".tdf", ".yep")) for name in children):
        cause = "is a Bruker folder, not an Agilent one; convert it to mzML"
    elif any(name.endswith((".ch", ".uv")) for name in children):
        cause = "has no mass spectra (no data.ms), only the signals of other detectors, such as FID"
    else:
        cause = "has no mass spectra: there is no data.ms in it"
    raise InputError(folder, cause)
