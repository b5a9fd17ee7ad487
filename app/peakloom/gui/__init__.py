"""The window: a thin front over the workflow. Importing this package does not import Qt."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from peakloom.model import PeakloomError

DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
REMEDY = (
    "Install your system's OpenGL and X11 libraries (on Debian and Ubuntu, libgl1)."
    if getattr(sys, "frozen", False)
    else "In Peakloom's source, `python packaging/start.py` installs them, or prints how to."
)


def open_window(project: Path | None, screenshots: Path | None = None) -> None:
    """Show the window until it is closed, or save a picture of each tab and return."""
    if sys.platform.startswith("linux") and not any(map(os.environ.get, DISPLAY_VARIABLES)):
        if screenshots is None:
            raise PeakloomError("There is no display to open the window on. See `peakloom --help`.")
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    try:
        from peakloom.gui.application import run_application
    except ImportError as error:
        raise PeakloomError(
            f"The window needs Qt and its system libraries, which did not load ({error}). {REMEDY}"
        ) from error
    run_application(project, screenshots)
