"""Which plugins the user has disabled.

A line of the file names a package or a file, which is then never imported, or one `KIND.NAME`.
"""

from __future__ import annotations

from pathlib import Path

from peakloom.extensions.user_folders import own_folder
from peakloom.model import PeakloomError
from peakloom.model.errors import unwritable


def disabled_plugins() -> frozenset[str]:
    try:
        lines = _file().read_text("utf-8-sig", "replace").splitlines()
    except (FileNotFoundError, NotADirectoryError):
        return frozenset()
    except OSError as error:
        raise PeakloomError(f"{_file()}: cannot be read: {error.strerror}") from error
    return frozenset(filter(None, map(str.strip, lines)))


def switch_plugin(key: str, *, on: bool) -> None:
    keys = disabled_plugins() - {key} if on else disabled_plugins() | {key}
    draft = _file().with_suffix(".draft")
    try:
        draft.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text("".join(f"{key}\n" for key in sorted(keys)), "utf-8")
        draft.replace(_file())
    except OSError as error:
        raise unwritable(_file(), error) from error


def _file() -> Path:
    return own_folder() / "disabled-plugins.txt"
