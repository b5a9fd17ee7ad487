"""The plugins of MET-COFEI."""

from collections.abc import Sequence
from typing import Any

from peakloom import Aligner, Processor, hookimpl
from peakloom_plugins.aligners.metcofei import MetcofeiAligner
from peakloom_plugins.processors.metcofei import MetcofeiProcessor


@hookimpl
def register_processors() -> Sequence[Processor[Any]]:
    return [MetcofeiProcessor()]


@hookimpl
def register_aligners() -> Sequence[Aligner[Any]]:
    return [MetcofeiAligner()]
