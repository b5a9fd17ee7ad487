"""Checking a whole project file for damage, so that none is built on."""

from __future__ import annotations

from pathlib import Path

from peewee import SqliteDatabase

from peakloom.model import ProjectError

_sound: dict[Path, tuple[int, ...]] = {}


def check(path: Path, database: SqliteDatabase) -> None:
    """It reads every page, so a file that nobody else has touched since is not checked again."""
    if _sound.get(path.resolve()) == _stamp(path):
        return
    (verdict,) = database.execute_sql("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        cause = verdict.splitlines()[-1]
        raise ProjectError(f"{path}: the project is damaged ({cause}). It was left untouched")
    vouch_for(path)


def vouch_for(path: Path) -> None:
    _sound[path.resolve()] = _stamp(path)


def _stamp(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
