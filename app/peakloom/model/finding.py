"""A doubt about a study, which its table alone would not show."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Finding:
    """`sample` is None for the whole study. `check` is a short word that never changes.

    `message` gives the cause and what to do. Its wording may change.
    """

    sample: str | None
    check: str
    message: str
