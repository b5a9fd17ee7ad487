"""The errors that Peakloom shows as one plain message, without a traceback."""

from __future__ import annotations

from pathlib import Path


class PeakloomError(Exception):
    """Something that the user can understand and put right from the message alone."""


class InputError(PeakloomError):
    """A file cannot be used. `place` says where in it, such as "line 12" or "scan 40"."""

    def __init__(self, path: Path | str, cause: str, place: str | None = None) -> None:
        super().__init__(path, cause, place)  # all three, so that it survives leaving a worker
        self.path = Path(path)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        where = f"{self.path}, {self.place}" if self.place else str(self.path)
        return f"{where}: {self.cause}"


class UsageError(PeakloomError):
    """The request itself is wrong: an unknown plugin, or a setting out of range."""


class ProjectError(PeakloomError):
    """The project file cannot be opened, read or written."""


class Cancelled(PeakloomError):
    """The user stopped the work. What was finished is kept."""

    def __str__(self) -> str:
        return "Stopped. Finished samples are kept: run the same command again to resume."


def unwritable(place: Path, error: Exception) -> PeakloomError:
    return PeakloomError(f"{place}: cannot be written: {getattr(error, 'strerror', None) or error}")
