"""The plugins of QPMASS."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from peakloom import Aligner, Quantifier, hookimpl
from peakloom_plugins.aligners.qpmass import QpmassAligner
from peakloom_plugins.quantifiers.qpmass import QpmassQuantifier


@hookimpl
def register_aligners() -> Sequence[Aligner[Any]]:
    return [QpmassAligner()]


@hookimpl
def register_quantifiers() -> Sequence[Quantifier[Any]]:
    return [QpmassQuantifier()]
