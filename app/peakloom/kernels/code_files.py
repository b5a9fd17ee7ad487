"""Machine code on disk: one file for each kernel, signature and processor.

A file's name says all that it was made from, and its head is a checksum. There is no index, so
processes cannot confuse each other, and a damaged file counts as a missing one.
"""

from __future__ import annotations

import hashlib
import os
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import platformdirs

SHIPPED = Path(__file__).with_name("shipped")  # only the bundle has it
BESIDE_SOURCE = Path(__file__).with_name("__pycache__") / "compiled"
CHECKSUM_BYTES = hashlib.sha256().digest_size
HASH_DIGITS = 20  # Windows limits the length of a path
POLL_SECONDS = 0.05
PATIENCE_SECONDS = 120  # for another process's compiling: it may have been suspended
KEPT_SECONDS = 7 * 24 * 3600  # what an edit has outdated may still serve another branch

used: set[Path] = set()  # the files that this process has read or written


@dataclass(frozen=True)
class CodeFile:
    """`source` is the kernel's fingerprint, and `variant` that of its signature and processor."""

    kernel: str
    source: str
    variant: str

    @property
    def name(self) -> str:
        return f"{self._family}{self.variant[:HASH_DIGITS]}.code"

    @property
    def _family(self) -> str:
        return f"{self.kernel}-{self.source[:HASH_DIGITS]}-"

    def read(self) -> bytes | None:
        for folder in (SHIPPED, *_folders()):
            with suppress(OSError):
                data = (folder / self.name).read_bytes()
                if data[:CHECKSUM_BYTES] == self._checksum(code := data[CHECKSUM_BYTES:]):
                    used.add(folder / self.name)
                    return code
        return None

    def write(self, code: bytes) -> None:
        """Whole or not at all. Where it fails, as on a full disk, the next start compiles again."""
        if (folder := _writable(_folders())) is None:
            return
        draft = folder / f"{self.name}.{os.urandom(4).hex()}"
        with suppress(OSError):
            try:
                draft.write_bytes(self._checksum(code) + code)
                used.add(draft.replace(folder / self.name))
            finally:
                draft.unlink(missing_ok=True)
            self._remove_outdated(folder)

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Wait until no other process is compiling it, and keep them waiting in turn.

        The lock is a transaction on an empty SQLite file, which ends when its holder dies.
        """
        with ExitStack() as held:
            if folder := _writable(_folders()):
                path = folder / f"{self.name}.lock"
                held.callback(self._tidy, path)
                with suppress(sqlite3.Error):
                    lock = sqlite3.connect(path, timeout=0, isolation_level=None)
                    _take(held.enter_context(closing(lock)))
            yield

    def _tidy(self, lock: Path) -> None:
        with suppress(OSError):
            if lock.with_name(self.name).exists():  # nobody will ask for the lock again
                lock.unlink()

    def _checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(f"{self.source} {self.variant}".encode() + code).digest()

    def _remove_outdated(self, folder: Path) -> None:
        for path in folder.glob(f"{self.kernel}-*"):
            age = time.time() - path.stat().st_mtime
            if age > KEPT_SECONDS and not path.name.startswith(self._family):
                path.unlink()


def _take(lock: sqlite3.Connection) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
        time.sleep(POLL_SECONDS)


def _folders() -> tuple[Path, ...]:
    """The places that numba itself would choose."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return (Path(chosen, "kernels"),)
    return BESIDE_SOURCE, platformdirs.user_cache_path("numba", appauthor=False) / "peakloom"


@cache
def _writable(folders: tuple[Path, ...]) -> Path | None:
    for folder in folders:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None
