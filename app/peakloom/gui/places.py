"""Where the window may write."""

from __future__ import annotations

import os
from pathlib import Path


def writable_folder(wanted: Path) -> Path:
    """Raw data often lie on a share that can only be read."""
    return wanted if os.access(wanted, os.W_OK) else Path.home()


def is_read_only(project: Path) -> bool:
    """SQLite keeps its journal beside the file, so the folder counts too."""
    return not (os.access(project, os.W_OK) and os.access(project.resolve().parent, os.W_OK))
