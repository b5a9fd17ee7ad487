"""The user's own folders. `PEAKLOOM_HOME` moves them all into one of the user's choice."""

from __future__ import annotations

import os
from pathlib import Path

import platformdirs

from peakloom.model import PeakloomError

NAME = "Peakloom"
VARIABLE = "PEAKLOOM_HOME"


def own_folder() -> Path:
    """Preferences, plugins, libraries and the example study. It may not exist yet."""
    return _chosen() or platformdirs.user_config_path(NAME, appauthor=False, roaming=True)


def cache_folder() -> Path:
    """What can be made again, such as compiled code."""
    chosen = _chosen()
    return chosen / "cache" if chosen else platformdirs.user_cache_path(NAME, appauthor=False)


def plugin_folder() -> Path:
    return own_folder() / "plugins"


def library_folder() -> Path:
    return own_folder() / "libraries"


def made_plugin_folder() -> Path:
    try:
        plugin_folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PeakloomError(f"{plugin_folder()}: cannot be made: {error.strerror}") from error
    return plugin_folder()


def _chosen() -> Path | None:
    text = os.environ.get(VARIABLE)
    return Path(text).expanduser().absolute() if text else None
