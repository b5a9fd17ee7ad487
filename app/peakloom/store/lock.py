"""One writer at a time, for as long as its work takes.

The lock is an open transaction on an empty SQLite file beside the project. So it works wherever
the project does, and the system lifts it when its holder dies.
"""

from __future__ import annotations

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from peakloom.model import ProjectError
from peakloom.store import file

WAIT_SECONDS = 3.0  # outlasts another program's edit, but not its run
POLL_SECONDS = 0.05

_held: set[tuple[int, Path]] = set()  # by thread


@contextmanager
def writer_lock(project: Path) -> Iterator[None]:
    """A thread that holds it may take it again."""
    real = project.resolve()
    path = real.with_name(f".{real.name}-lock")
    claim = threading.get_ident(), path
    if claim in _held:
        yield
        return
    with file.explained(project):
        file.prepare_to_write(project)
        holder = _wait_for(path)
    if holder is None:
        raise ProjectError(f"{project}: {file.BUSY}")
    _held.add(claim)
    try:
        yield
    finally:
        _held.discard(claim)
        _release(holder, path)


def _wait_for(path: Path) -> sqlite3.Connection | None:
    deadline = time.monotonic() + WAIT_SECONDS
    while (holder := _try(path)) is None and time.monotonic() < deadline:
        time.sleep(POLL_SECONDS)
    return holder


def _try(path: Path) -> sqlite3.Connection | None:
    with ExitStack() as on_failure:
        holder = sqlite3.connect(path, timeout=0, isolation_level=None, check_same_thread=False)
        on_failure.callback(holder.close)
        try:
            opened = path.stat()
            holder.execute("PRAGMA journal_mode = OFF")
            holder.execute("BEGIN EXCLUSIVE")
            # The last holder may have deleted the file just after we opened it.
            if not os.path.samestat(opened, path.stat()):
                return None
        except FileNotFoundError:
            return None
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY or not path.exists():
                return None
            raise
        on_failure.pop_all()
    return holder


def _release(holder: sqlite3.Connection, path: Path) -> None:
    """Deleting comes first, except on Windows, which deletes no file that is open."""
    if os.name == "nt":
        holder.close()
    with suppress(OSError):
        path.unlink()
    holder.close()
