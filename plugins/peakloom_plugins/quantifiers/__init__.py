"""The built-in quantifiers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from peakloom import Quantifier, hookimpl
from peakloom_plugins.quantifiers.auto import AutoQuantifier
from peakloom_plugins.quantifiers.none import NoQuantifier


@hookimpl
def register_quantifiers() -> Sequence[Quantifier[Any]]:
    return [AutoQuantifier(), NoQuantifier()]
