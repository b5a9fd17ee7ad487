"""The project file: one SQLite database that holds everything needed to view a study."""

from __future__ import annotations

from pathlib import Path
from typing import Self

from peakloom.store.annotations import Annotations
from peakloom.store.connection import Connection
from peakloom.store.edit_log import EditLog
from peakloom.store.inputs import Inputs
from peakloom.store.results import Results
from peakloom.store.targets import Measurements


class Store:
    """An open project. With `write`, it keeps other writers out, and is created if it is new."""

    def __init__(self, path: Path, *, write: bool = False) -> None:
        self.connection = Connection(path, write=write)
        self.inputs = Inputs(self.connection)
        self.results = Results(self.connection, self.inputs)
        self.annotations = Annotations(self.connection)
        self.measurements = Measurements(self.connection)
        self.edits = EditLog(self.connection)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.connection.close()
