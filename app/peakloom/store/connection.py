"""An open project file, and the transactions that all access goes through."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from peewee import Model, SqliteDatabase

from peakloom.model import ProjectError
from peakloom.store import file, soundness
from peakloom.store.lock import writer_lock


class Connection:
    def __init__(self, path: Path, *, write: bool) -> None:
        self.path = path
        self._lock = threading.RLock()
        with file.explained(path), ExitStack() as cleanup:
            if write:
                cleanup.enter_context(writer_lock(path))
                if not path.exists():
                    file.create(path)
            self._database = file.connect(path, cleanup, write=write)
            self._cleanup = cleanup.pop_all()

    @contextmanager
    def reading(self) -> Iterator[SqliteDatabase]:
        with self._lock, file.explained(self.path):
            if self._database.is_closed():
                raise ProjectError(f"{self.path}: the project has been closed")
            yield self._database

    @contextmanager
    def writing(self) -> Iterator[SqliteDatabase]:
        """One transaction. Used inside another, it becomes part of that one."""
        with self.reading() as database:
            native = database.connection()
            if native.in_transaction:
                yield database
                return
            database.execute_sql("BEGIN IMMEDIATE")
            try:
                yield database
                database.execute_sql("COMMIT")
                soundness.vouch_for(self.path)
            finally:
                native.rollback()  # nothing is left after a commit, or after SQLite's own rollback

    def check(self) -> None:
        """Refuse a project that is damaged anywhere. A writer has done so on opening."""
        with self.reading() as database:
            soundness.check(self.path, database)

    def close(self) -> None:
        with self._lock:
            self._cleanup.close()


def insert_all(
    database: SqliteDatabase, table: type[Model], rows: Sequence[Mapping[str, object]]
) -> None:
    """By one statement: peewee takes far longer to write out a row than SQLite to store it."""
    fields = table._meta.sorted_fields
    columns = ", ".join(f'"{field.column_name}"' for field in fields)
    marks = ", ".join("?" * len(fields))
    statement = f'INSERT INTO "{table._meta.table_name}" ({columns}) VALUES ({marks})'
    for row in rows:
        database.execute_sql(statement, [field.db_value(row.get(field.name)) for field in fields])
