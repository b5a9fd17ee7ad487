"""`Job_Run_Config.csv`: the runs of a MET-COFEI job, and which of them to align."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path, PureWindowsPath

from peakloom import Context, Importer, InputError, Kind, Reading, Sample, Source, setting
from peakloom_plugins.importers.tables.grid import head_grids
from peakloom_plugins.importers.tables.table import (
    Columns,
    Table,
    find_header,
    heading_key,
    read_table,
)

COLUMNS = Columns({"file": ("Process File Name",), "aligned": ("Aligned",)}, ("file", "aligned"))
FOLDER_KEY = heading_key("Data File Path")


@dataclass(frozen=True)
class Settings:
    include_unaligned: bool = setting(False, help="Also take the runs that have 0 under Aligned.")


class JobImporter(Importer[Settings]):
    name = "metcofei-job"
    summary = "MET-COFEI's list of runs, Job_Run_Config.csv"
    kinds = (Kind.SAMPLES,)
    settings = Settings
    priority = 1

    def recognise(self, source: Source) -> Kind | None:
        if not find_header(source, COLUMNS):
            return None
        # Among a run's inputs, it must not be left to the readers of tables with no headings.
        return Kind.PEAKS if source.wanted is Kind.PEAKS else Kind.SAMPLES

    def read(self, source: Source, settings: Settings, context: Context) -> Reading:
        table = read_table(source, COLUMNS)
        aligned = _aligned_by_file(table)
        everything = settings.include_unaligned or not any(aligned.values())
        names = [name for name, chosen in aligned.items() if chosen or everything]
        folders = _folders(source, table)
        files = [_find(name, folders) for name in names]
        dropped = [
            "The job's other paths and its run mode. Give its config_para.csv as the settings."
        ]
        if left_out := [name for name in aligned if name not in names]:
            dropped.append(
                f"The runs with 0 under Aligned: {', '.join(left_out)} "
                f"({self.name}.include_unaligned=true takes them too)."
            )
        samples = [Sample(name=Path(file.name.removesuffix(".gz")).stem) for file in files]
        return Reading(samples=samples, files=files, assumed=table.assumed, dropped=dropped)


def _aligned_by_file(table: Table) -> dict[str, bool]:
    aligned: dict[str, bool] = {}
    for row, (name, flag) in enumerate(
        zip(table.texts("file"), table.numbers("aligned"), strict=True)
    ):
        if not PureWindowsPath(name).stem.strip():
            raise table.error(row, "the file's name is missing", "file")
        if name in aligned:
            raise table.error(row, f"{name} is listed twice", "file")
        if flag not in (0, 1):
            raise table.error(row, "the value must be 0 or 1", "aligned")
        aligned[name] = bool(flag)
    if not aligned:
        raise InputError(table.path, "lists no runs under its header")
    return aligned


def _folders(source: Source, table: Table) -> list[Path]:
    """Where the runs may be. The stated folder is often another computer's."""
    here, header = source.path.absolute().parent, table.header
    stated = [
        here / value.replace("\\", "/")
        for grid in head_grids(source)
        if (grid.delimiter, grid.sheet) == (header.delimiter, header.sheet)
        for _, cells in grid.rows
        for key, value in pairwise(cells)
        if heading_key(key) == FOLDER_KEY and value
    ]
    return [folder for folder in (*stated, here, here.parent) if _is_folder(folder)]


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # too long for this system, or in somebody else's home
        return False


def _find(name: str, folders: list[Path]) -> Path:
    """The first file of that name in any letter case, as on Windows; or where it should be."""
    for folder in folders:
        path = folder / name.replace("\\", "/")
        if path.exists():
            return path
        for other in sorted(path.parent.glob("*")):
            if other.name.casefold() == path.name.casefold():
                return other
    return folders[0] / name.replace("\\", "/")
