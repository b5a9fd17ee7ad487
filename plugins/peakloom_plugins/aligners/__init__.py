"""The built-in aligners."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from peakloom import Aligner, hookimpl
from peakloom_plugins.aligners.auto import AutoAligner


@hookimpl
def register_aligners() -> Sequence[Aligner[Any]]:
    return [AutoAligner()]
