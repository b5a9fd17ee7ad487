"""The virtual environment in `.venv`, made and filled only as far as it is out of date."""

from __future__ import annotations

import hashlib
import importlib.util
import platform
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from start_system import SetupError, install_packages, say

INSTALL_DEPENDS_ON = ("setup.cfg", "pyproject.toml")
# Where the newest version has no wheel, as on Intel Macs, pip is to take an older one that has.
NEED_A_COMPILER = (
    *("cftime", "llvmlite", "lxml", "matplotlib", "netCDF4", "numba", "numpy", "PyQt5"),
    *("PyQt5-Qt5", "scipy", "zstandard"),
)
THEIR_TESTS = r"site-packages.*[/\\]tests[/\\]"
_NOT_FOUND = re.compile("No matching distribution found for|ResolutionImpossible")
_OFFLINE = re.compile("Retrying|Could not fetch URL")


@dataclass(frozen=True)
class Environment:
    root: Path

    @property
    def folder(self) -> Path:
        return self.root / ".venv"

    def program(self, name: str) -> Path:
        if sys.platform == "win32":
            return self.folder / "Scripts" / f"{name}.exe"
        return self.folder / "bin" / name

    def run(self, name: str, *arguments: str | Path) -> int:
        """Run one of the environment's programs in the project's folder, for its exit status."""
        return self._start(name, arguments).returncode

    def output(self, name: str, *arguments: str | Path) -> tuple[int, str]:
        """As `run`, also for all that it printed."""
        done = self._start(name, arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        return done.returncode, done.stdout.decode(errors="replace").strip()

    def _start(
        self,
        name: str,
        arguments: Sequence[str | Path],
        stdout: int | None = None,
        stderr: int | None = None,
    ) -> subprocess.CompletedProcess[bytes]:
        command = [self.program(name), *arguments]
        try:
            return subprocess.run(command, cwd=self.root, stdout=stdout, stderr=stderr)
        except OSError as error:
            raise SetupError(
                f"Cannot run {name}: {error.strerror}. Delete {self.folder} and start again."
            ) from None

    def install(self, extra: str = "") -> None:
        """The extra `test` holds all the others."""
        # An environment breaks when it is moved or its Python is removed.
        moved = self._recall("location") not in (None, str(self.folder))
        broken = moved or not self.program("python").exists()
        if broken or not self.program("pip").exists():
            self._create(afresh=broken)
        content = b"".join((self.root / name).read_bytes() for name in INSTALL_DEPENDS_ON)
        digest = hashlib.sha256(content).hexdigest()
        target = f".[{extra}]" if extra else "."
        if self._recall("installed") in (f"{digest} {target}", f"{digest} .[test]"):
            return
        say(f"Installing Peakloom and its libraries in {self.folder}. This takes a few minutes.")
        quietly = ("--quiet", "--disable-pip-version-check", "--no-compile")
        wheels = ("--prefer-binary", "--only-binary", ",".join(NEED_A_COMPILER))
        status, printed = self.output(
            "python", "-m", "pip", "install", *quietly, *wheels, "--editable", target
        )
        if printed:
            say(printed)
        if status:
            raise SetupError(_why_not_installed(printed))
        # pip would do this on one core, and for the libraries' own tests too.
        libraries = self.folder / ("Lib" if sys.platform == "win32" else "lib")
        self.run(
            "python",
            "-W",
            "ignore",
            "-m",
            "compileall",
            "-qq",
            "-j",
            "0",
            "-x",
            THEIR_TESTS,
            libraries,
        )
        self._remember("installed", f"{digest} {target}")

    def _create(self, *, afresh: bool) -> None:
        if importlib.util.find_spec("ensurepip") is None:  # Debian and Ubuntu ship it apart
            if not shutil.which("apt-get"):
                raise SetupError("This Python lacks ensurepip; install one from python.org.")
            package = f"python3.{sys.version_info.minor}-venv"
            install_packages("apt-get", [package], "Python's support for virtual environments")
        say(f"Making a virtual environment in {self.folder}.")
        options = ["--clear"] if afresh else []
        if subprocess.run([sys.executable, "-m", "venv", *options, self.folder]).returncode:
            raise SetupError("The virtual environment could not be made; the cause is above.")
        self._remember("location", str(self.folder))

    def _recall(self, fact: str) -> str | None:
        path = self.folder / f"peakloom-{fact}.txt"
        return path.read_text(encoding="utf-8") if path.exists() else None

    def _remember(self, fact: str, value: str) -> None:
        (self.folder / f"peakloom-{fact}.txt").write_text(value, encoding="utf-8")


def _why_not_installed(printed: str) -> str:
    if _OFFLINE.search(printed) or not _NOT_FOUND.search(printed):
        return "The installation failed; pip's message is above."
    return (
        f"The library that pip names above has no ready-built version for Python "
        f"{platform.python_version()} on this {platform.system()} ({platform.machine()}). "
        "Install a 64-bit Python 3.12 from python.org, delete the folder .venv, and run this "
        "command with that Python. If that fails too, this system is too old or too rare."
    )
