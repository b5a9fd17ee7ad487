"""How times, features and counts are written, the same in every tab."""

from __future__ import annotations

from peakloom.model import Feature

SECONDS_IN_MINUTE = 60  # the window shows minutes, as instruments' own software does
LONGEST_LABEL = 32


def shortened(text: str) -> str:
    return text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def feature_title(feature: Feature) -> str:
    title = f"Feature {feature.number} at {feature.rt_seconds / SECONDS_IN_MINUTE:.3f} min"
    return f"{title}: {feature.name}" if feature.name else title


def share_shown(shown: int, total: int) -> str:
    """The end of a plot's title, where it leaves some samples out."""
    return f" ({shown} of {total:,} samples)" if shown < total else ""
