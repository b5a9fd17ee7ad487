"""The built-in processors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from peakloom import Processor, hookimpl
from peakloom_plugins.processors.auto import AutoProcessor


@hookimpl
def register_processors() -> Sequence[Processor[Any]]:
    return [AutoProcessor()]
