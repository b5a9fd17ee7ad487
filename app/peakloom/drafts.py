"""Writing files beside their places, and moving them there: all of them or none."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from peakloom.model import PeakloomError
from peakloom.model.errors import unwritable

PREFIX = ".peakloom-"
NAME_BYTES = 4  # short, for Windows's limit on paths


class HalfReplaced(PeakloomError):
    """Earlier files could not be put back, so their copies must be kept."""


@contextmanager
def draft_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder in `parent`, removed afterwards.

    It is not made by `tempfile`. On Windows, files from such a folder stay private to their
    writer after a move (cpython 118486), and making it retries for ever where that is forbidden
    (cpython 66305).
    """
    folder = parent / f"{PREFIX}{secrets.token_hex(NAME_BYTES)}"
    folder.mkdir()
    keep = False
    try:
        yield folder
    except HalfReplaced:
        keep = True
        raise
    finally:
        if not keep:
            shutil.rmtree(folder, ignore_errors=True)


def check_not_in_use(file: Path) -> None:
    """Windows lets nobody write to a file that Excel has open, whatever its permissions say."""
    if os.access(file, os.W_OK):
        try:
            file.open("r+b").close()
        except PermissionError as error:
            raise _in_use(file) from error


def move_into_place(drafts: Mapping[Path, Path | None], scratch: Path) -> None:
    """Replace each place by its draft, or remove it if it has none. A failure undoes them all.

    The earlier files are copied to `scratch` rather than moved, so that no place is ever empty.
    """
    places = list(drafts)
    copies: dict[Path, Path] = {}
    for number, place in enumerate(places if len(places) > 1 else ()):
        if os.path.lexists(place):
            copies[place] = scratch / f"{number}-{place.name[-100:]}"
            with _explained(place):
                shutil.copy2(place, copies[place], follow_symlinks=False)
    try:
        for place, draft in drafts.items():
            with _explained(place):
                draft.replace(place) if draft else place.unlink()
    except BaseException as error:
        # The disk says what was done, because Ctrl-C may come between a move and its record.
        done = [place for place in places if not os.path.lexists(drafts[place] or place)]
        if len(done) < len(places):
            _undo(done, copies, scratch, error)
        raise


def _undo(done: list[Path], copies: Mapping[Path, Path], scratch: Path, why: BaseException) -> None:
    stuck = []
    for place in done:
        try:
            if place in copies:
                copies[place].replace(place)
            else:
                shutil.rmtree(place) if place.is_dir() else place.unlink()
        except OSError:
            stuck.append(place.name)
    if stuck:
        raise HalfReplaced(
            f"{done[0].parent}: it is only partly new, because {', '.join(stuck)} could not be "
            f"put back after a failure. The earlier files are in {scratch}. {why}"
        ) from why


@contextmanager
def _explained(place: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if isinstance(error, PermissionError) and os.access(place, os.W_OK):
            raise _in_use(place) from error
        raise unwritable(place, error) from error


def _in_use(file: Path) -> PeakloomError:
    return PeakloomError(
        f"{file}: cannot be replaced, most likely because it is open in another program, such as "
        "Excel. Close it there and try again."
    )
