"""What the window needs of the operating system: a display and, on Linux, Qt's libraries."""

from __future__ import annotations

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence

# What the PyQt5 wheel links to but does not bring: its package on Debian, and on Arch.
OFFSCREEN_LIBRARIES = {
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libXext.so.6": ("libxext6", "libxext"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
}
WINDOW_LIBRARIES = OFFSCREEN_LIBRARIES | {
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xinerama.so.0": ("libxcb-xinerama0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
INSTALL_COMMANDS = {
    "apt-get": "apt-get install -y --no-install-recommends",
    "dnf": "dnf install -y",
    "zypper": "zypper --non-interactive install",
    "pacman": "pacman -S --needed --noconfirm",
}
INVISIBLE_QT_PLATFORMS = ("offscreen", "minimal")


class SetupError(Exception):
    """Its message says what went wrong and what to do."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM", "").startswith(INVISIBLE_QT_PLATFORMS):
        return False
    if sys.platform in ("win32", "darwin"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def provide_libraries(libraries: Mapping[str, tuple[str, str]]) -> None:
    """Install those that are missing, or raise `SetupError` with the command that would."""
    if sys.platform != "linux":
        return
    missing = [library for library in libraries if not _loads(library)]
    if not missing:
        return
    manager = next(filter(shutil.which, INSTALL_COMMANDS), None)
    if manager is None:
        raise SetupError(f"Qt needs these system libraries; install them: {', '.join(missing)}")
    packages = {_package(manager, library, *libraries[library]) for library in missing}
    install_packages(manager, sorted(packages), "Qt's system libraries")


def install_packages(manager: str, packages: Sequence[str], purpose: str) -> None:
    """Root installs them. Anybody else gets a `SetupError` with the exact command."""
    commands = [[*INSTALL_COMMANDS[manager].split(), *packages]]
    if manager == "apt-get":
        commands.insert(0, ["apt-get", "update"])
    if not _is_root():
        typed = " && ".join(f"sudo {shlex.join(command)}" for command in commands)
        raise SetupError(f"To install {purpose}, run this and start again:\n\n    {typed}\n")
    say(f"Installing {purpose}.")
    unattended = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    # Only the last status counts: one unreachable source fails an update but not the installation.
    statuses = [subprocess.run(command, env=unattended).returncode for command in commands]
    if statuses[-1]:
        raise SetupError(f"Could not install {purpose}: {shlex.join(commands[-1])} failed.")


def _package(manager: str, library: str, on_debian: str, on_arch: str) -> str:
    """RPM systems find a package by the library that it provides."""
    return {"apt-get": on_debian, "pacman": on_arch}.get(manager, f"{library}()(64bit)")


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0
