"""The virtual environment in `.venv`, made and filled only as far as it is out of date."""

from __future__ import annotations

import hashlib
import importlib.util
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from start_system import SetupError, install_packages, say

INSTALL_DEPENDS_ON = ("setup.cfg", "pyproject.toml")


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
        try:
            return subprocess.run([self.program(name), *arguments], cwd=self.root).returncode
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
        quietly = ("--quiet", "--disable-pip-version-check")
        if self.run("python", "-m", "pip", "install", *quietly, "--editable", target):
            raise SetupError("The installation failed; pip's message is above.")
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
