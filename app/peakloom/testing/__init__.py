"""For a plugin's own tests. `check_plugin` is public; the modules beside this one are not."""

from __future__ import annotations

import pickle
from os import PathLike
from pathlib import Path
from typing import Any

from peakloom.extensions.contract import KINDS, check_declaration
from peakloom.hookspecs import Importer, Plugin
from peakloom.model import Reading
from peakloom.model.settings import describe_settings
from peakloom.testing.importers import check_importer
from peakloom.testing.methods import check_method
from peakloom.testing.verdicts import require, rule

__all__ = ["check_plugin"]


def check_plugin(
    plugin: Plugin[Any], *files: str | PathLike[str], settings: Any = None
) -> list[Reading]:
    """Raise `AssertionError`, with the rule, if the plugin breaks the contract.

    An importer needs example `files`, and what it read from them is returned. Any other kind is
    tried on a small simulated study. `settings` is an instance of the plugin's settings.
    """
    kind = getattr(plugin, "kind", None)
    require(kind in KINDS, "a plugin is an instance of one of Peakloom's six plugin classes")
    with rule("a plugin must be declared as the host expects"):
        check_declaration(str(kind), plugin)
        for info in describe_settings(plugin.settings):
            require(bool(info.help), f"the setting {info.name} needs `peakloom.setting(help=...)`")
            info.parse(info.default)
        require(plugin.settings.__dataclass_params__.frozen, "its settings must be frozen")
        settings = plugin.settings() if settings is None else settings
        # As in a worker, which gets a copy of both.
        plugin, settings = pickle.loads(pickle.dumps((plugin, settings)))
        before = pickle.dumps(plugin)
    readings = []
    if isinstance(plugin, Importer):
        readings = check_importer(plugin, [Path(file) for file in files], settings)
    else:
        require(not files, "only an importer is checked on files")
        check_method(plugin, settings)
    require(pickle.dumps(plugin) == before, "a plugin keeps no state between calls")
    return readings
