"""The user's plugin folder: `.py` files, wheels, and source folders with a `pyproject.toml`.

Their folders go at the end of `sys.path`, so they cannot hide a module of ours. Worker processes
inherit that path.
"""

from __future__ import annotations

import importlib
import importlib.util
import sys
import tomllib
from collections.abc import Collection
from dataclasses import dataclass
from importlib.metadata import EntryPoint
from pathlib import Path

from peakloom.extensions.user_folders import plugin_folder
from peakloom.extensions.wheels import unpack
from peakloom.hookspecs import ENTRY_POINT_GROUP


@dataclass(frozen=True, kw_only=True)
class Provider:
    """A package or a file that offers plugins. `root` is the folder that it is imported from."""

    origin: str
    version: str | None = None
    entries: tuple[EntryPoint, ...] = ()
    requires: tuple[str, ...] = ()
    root: Path | None = None
    error: str | None = None

    def load(self, entry: EntryPoint) -> object:
        if self.root:
            _check_found_in(self.root, entry.module.partition(".")[0])
        return entry.load()


def open_plugin_folder(disabled: Collection[str]) -> list[Provider]:
    """Make all that it holds importable, but import nothing. A plugin's libraries count too."""
    folder = plugin_folder()
    try:
        paths = sorted(folder.iterdir())
    except FileNotFoundError:
        return []
    except OSError as error:
        return [Provider(origin=str(folder), error=f"it cannot be read: {error.strerror}")]
    found = (_provider(path) for path in paths if not path.name.startswith((".", "_")))
    providers = _newest([provider for provider in found if provider])
    for root in (folder, *(p.root for p in providers if p.origin not in disabled)):
        if root and str(root) not in sys.path:
            sys.path.append(str(root))
    importlib.invalidate_caches()
    return providers


def _provider(path: Path) -> Provider | None:
    try:
        if path.suffix == ".py" or (path / "__init__.py").is_file():
            return _module(path)
        if path.suffix == ".whl":
            return _wheel(path)
        if (path / "pyproject.toml").is_file():
            return _source_folder(path)
    except Exception as error:  # whatever is wrong with one file, the others still load
        return Provider(origin=path.name, error=str(error) or type(error).__name__)
    return None


def _module(path: Path) -> Provider:
    name = path.name.removesuffix(".py")
    if not name.isidentifier():
        raise ValueError("Python cannot import that name: keep to letters, digits and _")
    entry = EntryPoint(name, name, ENTRY_POINT_GROUP)
    return Provider(origin=path.name, entries=(entry,), root=path.parent)


def _wheel(path: Path) -> Provider:
    root, distribution = unpack(path)
    return Provider(
        origin=distribution.name,
        version=distribution.version,
        entries=tuple(distribution.entry_points.select(group=ENTRY_POINT_GROUP)),
        requires=tuple(distribution.requires or ()),
        root=root,
    )


def _source_folder(path: Path) -> Provider:
    project = tomllib.loads((path / "pyproject.toml").read_text("utf-8-sig")).get("project", {})
    if not (named := project.get("entry-points", {}).get(ENTRY_POINT_GROUP)):
        raise ValueError(f"its pyproject.toml has no [project.entry-points.{ENTRY_POINT_GROUP}]")
    return Provider(
        origin=project.get("name", path.name),
        version=project.get("version"),
        entries=tuple(EntryPoint(name, value, ENTRY_POINT_GROUP) for name, value in named.items()),
        requires=tuple(project.get("dependencies", ())),
        root=path / "src" if (path / "src").is_dir() else path,
    )


def _newest(providers: list[Provider]) -> list[Provider]:
    """People add a new wheel and leave the old one."""
    if len({provider.origin for provider in providers}) == len(providers):
        return providers
    from packaging.version import InvalidVersion, Version

    def rank(provider: Provider) -> Version:
        try:
            return Version(provider.version or "0")
        except InvalidVersion:
            return Version("0")

    return list({provider.origin: provider for provider in sorted(providers, key=rank)}.values())


def _check_found_in(root: Path, module: str) -> None:
    spec = importlib.util.find_spec(module)
    if spec and spec.origin and not Path(spec.origin).is_relative_to(root):
        raise ImportError(
            f"the name {module} is taken by {spec.origin}. Rename the plugin or, if you have just "
            "replaced it, start Peakloom again"
        )
