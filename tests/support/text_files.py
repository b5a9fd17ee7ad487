"""Reading a text or a workbook as a user's file would be read: recognised by its content."""

import functools
import tempfile
from pathlib import Path

import openpyxl

from peakloom.extensions.binding import Settings
from peakloom.extensions.registry import Registry
from peakloom.workflow.intake.reader import Reader

registry = functools.cache(Registry.installed)


def read_file(path, wanted=None, settings=None, format=None):
    """The name of the importer that was chosen, and its reading."""
    found = Reader(registry(), Settings(registry(), [settings or {}])).recognise(
        path, wanted, format
    )
    return found.importer.plugin.name, found.read()


def read_as(importer, text, wanted=None, *, name="file.txt", forced=False, **settings):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        named = {f"importer.{importer}.{key}": value for key, value in settings.items()}
        chosen, reading = read_file(path, wanted, named, importer if forced else None)
    assert chosen == importer
    return reading


def write_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def ions(spectrum):
    return dict(zip(spectrum.mz.tolist(), spectrum.intensity.tolist(), strict=True))
