"""How times, features and counts are written, the same in every tab."""

from __future__ import annotations

import re

from peakloom.model import Feature
from peakloom.workflow.pipeline.recipes import METHOD_KINDS
from peakloom.workflow.results.project import ResultInfo
from peakloom.workflow.retention.landmarks import PROPERTY as LANDMARKS

SECONDS_IN_MINUTE = 60  # the window shows minutes, as instruments' own software does
LONGEST_LABEL = 32
LONGEST_HEADING = 12
ABBREVIATIONS = {"mz": "m/z", "ri": "RI", "rt": "RT"}


def shortened(text: str) -> str:
    return text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…"


def ends_of(name: str, letters: int) -> str:
    """Its start and its end, if it is longer, since names of samples differ at either."""
    half = max(letters - 1, 2) // 2
    return name if len(name) <= letters else f"{name[:half]}…{name[-half:]}"


def folded(name: str) -> str:
    """A long name on two lines, so that more of a table's columns fit on the screen."""
    if len(name) <= LONGEST_HEADING:
        return name
    middle = len(name) // 2
    breaks = [match.end() for match in re.finditer(r"[ _-](?=.)", name)]
    cut = min(breaks or [middle], key=lambda place: abs(place - middle))
    return f"{name[:cut]}\n{name[cut:]}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def feature_title(feature: Feature) -> str:
    title = f"Feature {feature.number} at {feature.rt_seconds / SECONDS_IN_MINUTE:.3f} min"
    return f"{title}: {feature.name}" if feature.name else title


def result_label(info: ResultInfo) -> str:
    words = [s.plugin for s in info.steps if s.kind in METHOD_KINDS or s.plugin == LANDMARKS]
    words = ["landmarks" if word == LANDMARKS else word for word in words]
    if all(step.kind != "aligner" for step in info.steps):
        words.insert(0, "imported")
    made = f"{info.created.astimezone():%d %b %H:%M}"
    return f"Result {info.number}: {', '.join(dict.fromkeys(words))} ({made})"


def share_shown(shown: int, total: int) -> str:
    """The end of a plot's title, where it leaves some samples out."""
    return f" ({shown} of {total:,} samples)" if shown < total else ""


def spelled_out(name: str, unit: str | None = None) -> str:
    """The name of a setting or an estimate as a label: `max_shift_seconds` is "Max shift (s)"."""
    if name.endswith("_seconds"):
        name, unit = name.removesuffix("_seconds"), "s"
    text = " ".join(ABBREVIATIONS.get(word, word) for word in name.split("_"))
    text = text if text.startswith("m/z") else text[:1].upper() + text[1:]
    return f"{text} ({unit})" if unit and not text.endswith(f" {unit}") else text
