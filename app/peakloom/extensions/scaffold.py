"""Writing a new plugin's package from the files in `templates/`."""

from __future__ import annotations

import re
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from string import Template

from peakloom.extensions.contract import KINDS, OWN_DISTRIBUTION
from peakloom.model import PeakloomError, UsageError
from peakloom.model.errors import unwritable

NAME = re.compile("[a-z][a-z0-9]*([-_][a-z0-9]+)*")


def write_package(folder: Path, kind: str) -> None:
    """The plugin is named for its folder, which must be new or empty."""
    name = folder.name.lower()
    if not NAME.fullmatch(name):
        raise UsageError(
            f"{folder.name!r} cannot name a plugin: use a letter, then letters, digits or -."
        )
    if kind not in KINDS:
        raise UsageError(
            f"There is no kind of plugin called {kind!r}. The kinds: {', '.join(KINDS)}."
        )
    words = [*re.split("[-_]", name.removesuffix(kind).rstrip("-_") or name), kind]
    module = "_".join(["peakloom", *words])
    fields = {
        "name": name,
        "kind": kind,
        "module": module,
        "package": module.replace("_", "-"),
        "Class": "".join(word.capitalize() for word in words),
        "peakloom_version": version(OWN_DISTRIBUTION),
    }
    sources = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"{module}/__init__.py": f"{kind}.py",
        f"tests/test_{kind}.py": "test_importer.py" if kind == "importer" else "test_method.py",
    }
    try:
        if folder.exists() and (folder.is_file() or any(folder.iterdir())):
            raise PeakloomError(f"{folder} exists already. Choose another name.")
        for target, source in sources.items():
            text = (files("peakloom.extensions") / "templates" / f"{source}.in").read_text("utf-8")
            (folder / target).parent.mkdir(parents=True, exist_ok=True)
            (folder / target).write_text(Template(text).substitute(fields), "utf-8")
    except OSError as error:
        raise unwritable(folder, error) from error
