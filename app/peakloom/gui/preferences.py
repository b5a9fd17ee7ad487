"""What the window remembers from one start to the next. None of it changes a result."""

from __future__ import annotations

from pathlib import Path

from PyQt5.QtCore import QSettings

from peakloom.extensions.user_folders import own_folder

MOST_RECENT = 8
USUAL_PLOT_CM = 17.0, 10.0  # the width of a journal's page


def _store() -> QSettings:
    return QSettings(str(own_folder() / "window.ini"), QSettings.Format.IniFormat)


def recent_projects() -> list[Path]:
    """The latest first."""
    return [Path(name) for name in _store().value("recent", [], list)]


def remember_project(path: Path) -> None:
    paths = dict.fromkeys([path.absolute(), *recent_projects()])
    _store().setValue("recent", [str(path) for path in paths][:MOST_RECENT])


def forget_project(path: Path) -> None:
    _store().setValue("recent", [str(p) for p in recent_projects() if p != path.absolute()])


def worker_count() -> int | None:
    """None stands for every core."""
    text = str(_store().value("workers", ""))
    return (int(text) or None) if text.isdecimal() else None


def set_worker_count(count: int | None) -> None:
    _store().setValue("workers", count or 0)


def plot_size() -> tuple[float, float]:
    """Width and height in cm, of the last plot that was saved."""
    try:
        width, height = map(float, str(_store().value("plot_size", "")).split())
    except ValueError:
        return USUAL_PLOT_CM
    return width, height


def set_plot_size(width_cm: float, height_cm: float) -> None:
    _store().setValue("plot_size", f"{width_cm} {height_cm}")


def prefers_dark(default: bool = False) -> bool:
    return bool(_store().value("dark", default, bool))


def set_prefers_dark(dark: bool) -> None:
    _store().setValue("dark", dark)
