"""Bringing a project of an older format up to date."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from itertools import count
from pathlib import Path

from peewee import SqliteDatabase


def _to_format_2(database: SqliteDatabase) -> None:
    """Hits gain their probabilities, which those of format 1 leave unknown.

    SIM data, targets' measurements and the pieces of large tables get tables of their own.
    """
    for column in ("probability REAL", "formula_probability REAL", "sure_of TEXT"):
        database.execute_sql(f"ALTER TABLE hit ADD COLUMN {column}")
    database.execute_sql(
        "CREATE TABLE selected_ions (signal_id TEXT NOT NULL PRIMARY KEY, data BLOB NOT NULL, "
        "FOREIGN KEY (signal_id) REFERENCES signal (key) ON DELETE CASCADE)"
    )
    database.execute_sql(
        "CREATE TABLE measurement (id INTEGER NOT NULL PRIMARY KEY, key TEXT NOT NULL, "
        "position INTEGER NOT NULL, numbers BLOB NOT NULL, traces BLOB NOT NULL)"
    )
    database.execute_sql(
        "CREATE TABLE cells_piece (result_id INTEGER NOT NULL, number INTEGER NOT NULL, "
        "data BLOB NOT NULL, PRIMARY KEY (result_id, number), "
        "FOREIGN KEY (result_id) REFERENCES result (id) ON DELETE CASCADE)"
    )


# The first entry turns format 1 into 2, and so on. Write each in plain SQL, because the models
# in tables.py describe the newest format only.
MIGRATIONS: list[Callable[[SqliteDatabase], None]] = [_to_format_2]


def current_format() -> int:
    return len(MIGRATIONS) + 1


def back_up(path: Path, version: int) -> Path:
    """Copy the project to a new name beside it, never over an earlier backup."""
    names = (f"{path.name}.format{version}{f'-{n}' if n else ''}.bak" for n in count())
    backup = next(path.with_name(name) for name in names if not path.with_name(name).exists())
    partial = backup.with_name(f".{backup.name}.partial")
    shutil.copyfile(path, partial)
    return partial.replace(backup)


def migrate(database: SqliteDatabase) -> None:
    """Apply every step that is due, in one transaction: all of them take effect or none."""
    with database.atomic("IMMEDIATE"):
        # Read under the lock, because another program may have just migrated the file.
        version = database.execute_sql("PRAGMA user_version").fetchone()[0]
        for step in MIGRATIONS[version - 1 :]:
            step(database)
        database.execute_sql(f"PRAGMA user_version = {current_format()}")
