"""Readers of file formats."""

from collections.abc import Sequence
from typing import Any

from peakloom import Importer, hookimpl
from peakloom_plugins.importers.msp import MspImporter
from peakloom_plugins.importers.settings_file import SettingsImporter
from peakloom_plugins.importers.sheet import SheetImporter


@hookimpl
def register_importers() -> Sequence[Importer[Any]]:
    return [MspImporter(), SheetImporter(), SettingsImporter()]
