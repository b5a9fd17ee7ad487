"""Creating, recognising and opening the SQLite file.

It keeps SQLite's rollback journal. Unlike a write-ahead log, that leaves one file at rest, opens
from a read-only folder and works on network drives; writes are short, so readers wait little.
"""

from __future__ import annotations

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import peewee
from peewee import SchemaManager, SqliteDatabase

from peakloom.model import ProjectError
from peakloom.store import migrations
from peakloom.store.blobs import DamagedBlob
from peakloom.store.tables import TABLES

APPLICATION_ID = int.from_bytes(b"PkLm")
SQLITE_MAGIC = b"SQLite format 3\0"
APPLICATION_ID_BYTES = slice(68, 72)  # in SQLite's file header
BUSY_SECONDS = 30


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong with the file into one message that names it."""
    try:
        yield
    except DamagedBlob as error:
        raise ProjectError(f"{path}: the project is damaged ({error})") from error
    except (peewee.DatabaseError, sqlite3.Error) as error:
        raise ProjectError(f"{path}: {_cause_of(str(error))}") from error
    except OSError as error:
        raise ProjectError(f"{path}: {error.strerror or error}") from error


def _cause_of(message: str) -> str:
    if "locked" in message:
        return "another program is writing to the project. Try again when it has finished"
    if "full" in message or "I/O" in message:
        return f"the disk is full or failing ({message}). What was finished is kept"
    if "readonly" in message:
        return "the project is read-only. Copy it to a folder that you can write to"
    if "malformed" in message or "no such" in message or "not a database" in message:
        return f"the project is damaged ({message})"
    return f"the project cannot be used ({message})"


def create(path: Path) -> None:
    """Make an empty project. It appears whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".peakloom-") as folder:
        draft = Path(folder) / "project"
        database = SqliteDatabase(str(draft))
        with database:
            database.execute_sql(f"PRAGMA application_id = {APPLICATION_ID}")
            database.execute_sql(f"PRAGMA user_version = {migrations.current_format()}")
            for table in TABLES:
                SchemaManager(table, database).create_all()
        draft.rename(path)


def connect(path: Path, cleanup: ExitStack, *, write: bool) -> SqliteDatabase:
    """Open a project in the current format. `cleanup` closes it."""
    _check_header(path)
    database = _open(path, cleanup)
    version = database.execute_sql("PRAGMA user_version").fetchone()[0]
    if version < 1:
        raise ProjectError(f"{path}: the project is damaged (it has no format number)")
    if version > migrations.current_format():
        raise ProjectError(
            f"{path}: the project has format {version}, and this Peakloom reads up to format "
            f"{migrations.current_format()}. Install a newer Peakloom to open it"
        )
    if write and not _is_writable(path):
        raise ProjectError(f"{path}: {_cause_of('readonly')}")
    if version < migrations.current_format():
        if _is_writable(path):
            migrations.back_up(path, version)
        else:
            folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
            database = _open(Path(shutil.copyfile(path, folder / path.name)), cleanup)
        migrations.migrate(database)
    database.execute_sql("PRAGMA foreign_keys = ON")
    database.execute_sql(f"PRAGMA query_only = {int(not write)}")
    return database


def _check_header(path: Path) -> None:
    """Read the header ourselves, because SQLite may write to a database as it opens it."""
    if not path.exists():
        raise ProjectError(f"{path}: there is no such project")
    if path.is_dir():
        raise ProjectError(f"{path}: this is a folder. A project is one file, STUDY.peakloom")
    with path.open("rb") as stream:
        header = stream.read(APPLICATION_ID_BYTES.stop)
    marked = int.from_bytes(header[APPLICATION_ID_BYTES]) == APPLICATION_ID
    if not (header.startswith(SQLITE_MAGIC) and marked):
        raise ProjectError(f"{path}: this file is not a Peakloom project. It was left untouched")


def _is_writable(path: Path) -> bool:
    return os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)


def _open(path: Path, cleanup: ExitStack) -> SqliteDatabase:
    # Readers open for writing too where they may, so that SQLite can undo a crashed transaction.
    # One connection serves all threads, under the store's lock.
    database = SqliteDatabase(
        str(path.resolve()), timeout=BUSY_SECONDS, thread_safe=False, check_same_thread=False
    )
    cleanup.callback(database.close)
    return database
