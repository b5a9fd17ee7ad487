"""Creating, recognising and opening the SQLite file.

It keeps SQLite's rollback journal. Unlike a write-ahead log, that leaves one file at rest, opens
from a read-only folder and needs no shared memory, which network drives lack. Writes are short, so
readers wait little.
"""

from __future__ import annotations

import errno
import os
import shutil
import sqlite3
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from urllib.parse import quote

import peewee
from peewee import SchemaManager, SqliteDatabase

from peakloom.model import ProjectError
from peakloom.store import migrations, soundness
from peakloom.store.blobs import Damaged, Gone
from peakloom.store.tables import TABLES

APPLICATION_ID = int.from_bytes(b"PkLm")
BUSY_SECONDS = 30
BUSY = "another program is writing to the project. Try again when it has finished"
FULL_DISK = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
SIGNS_OF_DAMAGE = ("malformed", "no such", "not a database", "decode", "unsupported file format")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong with the file into one message that names it."""
    try:
        yield
    except Gone:
        raise ProjectError(
            f"{path}: this result has been deleted. Open the project again"
        ) from None
    except (Damaged, UnicodeDecodeError) as error:
        raise ProjectError(f"{path}: the project is damaged ({error})") from error
    except (peewee.DatabaseError, sqlite3.Error) as error:
        raise ProjectError(f"{path}: {_cause_of(_first_message(error))}") from error
    except OSError as error:
        cause = error.strerror or str(error)
        full = error.errno in FULL_DISK
        raise ProjectError(f"{path}: {_full_disk(cause) if full else cause}") from error


def _first_message(error: BaseException) -> str:
    """After a failed write SQLite rolls back by itself, and then peewee's rollback fails too."""
    while "cannot rollback" in str(error) and error.__context__:
        error = error.__context__
    return str(error)


def _full_disk(cause: str) -> str:
    return f"the disk is full or failing ({cause}). What was finished is kept"


def _cause_of(message: str) -> str:
    if "locked" in message:
        return BUSY
    if "full" in message or "I/O" in message:
        return _full_disk(message)
    if "readonly" in message:
        return "the project is read-only. Copy it to a folder that you can write to"
    if any(sign in message for sign in SIGNS_OF_DAMAGE):
        return f"the project is damaged ({message})"
    return f"the project cannot be used ({message})"


def prepare_to_write(path: Path) -> None:
    """Refuse a wrong or read-only place before anything is put there."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        if not takes_files(path.parent):
            raise ProjectError(f"{path}: its folder is read-only. Choose another")
        return
    _check_header(path)
    if not is_writable(path):
        raise ProjectError(f"{path}: {_cause_of('readonly')}")


def create(path: Path) -> None:
    """Make an empty project, under the writer's lock. It appears whole or not at all."""
    draft = path.with_name(f".{path.name}-draft")
    draft.unlink(missing_ok=True)
    database = SqliteDatabase(str(draft), pragmas={"journal_mode": "memory", "auto_vacuum": "full"})
    try:
        with database:
            database.execute_sql(f"PRAGMA application_id = {APPLICATION_ID}")
            database.execute_sql(f"PRAGMA user_version = {migrations.current_format()}")
            for table in TABLES:
                SchemaManager(table, database).create_all()
        # SQLite would play the journal of a crashed and deleted namesake into the new file.
        path.with_name(f"{path.name}-journal").unlink(missing_ok=True)
        draft.rename(path)
    finally:
        database.close()
        draft.unlink(missing_ok=True)


def connect(path: Path, cleanup: ExitStack, *, write: bool) -> SqliteDatabase:
    """Open a project in the current format. `cleanup` closes it."""
    _check_header(path)
    database = _open(path, cleanup)
    if database.execute_sql("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise _foreign(path)
    version = database.execute_sql("PRAGMA user_version").fetchone()[0]
    if version < 1:
        raise ProjectError(f"{path}: the project is damaged (it has no format number)")
    if version > migrations.current_format():
        raise ProjectError(
            f"{path}: the project has format {version}, and this Peakloom reads up to format "
            f"{migrations.current_format()}. Install a newer Peakloom to open it"
        )
    if write or version < migrations.current_format():
        soundness.check(path, database)
    if version < migrations.current_format():
        if is_writable(path):
            migrations.back_up(path, version)
        else:
            folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
            database = _open(Path(shutil.copyfile(path, folder / path.name)), cleanup)
        migrations.migrate(database)
    database.execute_sql("PRAGMA foreign_keys = ON")
    database.execute_sql(f"PRAGMA query_only = {int(not write)}")
    return database


def _check_header(path: Path) -> None:
    """Look without writing, as SQLite may do when it opens another program's database.

    Only SQLite may open the file: on POSIX, closing it here would lift the locks of every
    connection in this process.
    """
    if not path.exists():
        raise ProjectError(f"{path}: there is no such project")
    if path.is_dir():
        raise ProjectError(f"{path}: this is a folder. A project is one file, STUDY.peakloom")
    if not os.access(path, os.R_OK):
        raise ProjectError(f"{path}: you have no permission to read it")
    # The empty authority keeps a network share's host in the path, where SQLite wants it.
    uri = f"file://{quote(os.fsencode('/' + path.resolve().as_posix().removeprefix('/')))}"
    try:
        with closing(sqlite3.connect(f"{uri}?immutable=1", uri=True)) as database:
            (found,) = database.execute("PRAGMA application_id").fetchone()
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_CORRUPT:
            return  # or halfway through a commit, which a proper connection can tell apart
        if error.sqlite_errorcode != sqlite3.SQLITE_NOTADB:
            raise
        found = None
    if found != APPLICATION_ID:
        raise _foreign(path)


def _foreign(path: Path) -> ProjectError:
    return ProjectError(f"{path}: this file is not a Peakloom project. It was left untouched")


def is_writable(path: Path) -> bool:
    """SQLite keeps its journal beside the file, so the folder counts too."""
    return os.access(path, os.W_OK) and takes_files(path.resolve().parent)


def takes_files(folder: Path) -> bool:
    if os.name != "nt":
        return os.access(folder, os.W_OK)
    probe = folder / f".peakloom-{uuid.uuid4().hex}"  # there, `access` calls any folder writable
    try:
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def _open(path: Path, cleanup: ExitStack) -> SqliteDatabase:
    # Readers open for writing too where they may, so that SQLite can undo a crashed transaction.
    # One connection serves all threads, under the store's lock.
    database = SqliteDatabase(
        str(path.resolve()), timeout=BUSY_SECONDS, thread_safe=False, check_same_thread=False
    )
    cleanup.callback(database.close)
    return database
