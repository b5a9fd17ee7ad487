"""What the sample sheet says about concentrations. Each function gives a value for each sample."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from peakloom.model import PeakloomError, Sample, SampleType
from peakloom.model.arrays import Floats

CONCENTRATION, DILUTION = "concentration", "dilution"
CONCENTRATION_UNIT, AMOUNT_UNIT = "concentration_unit", "amount_unit"
KNOWN_TYPES = (SampleType.STANDARD, SampleType.CHECK)
_UNLABELLED = re.compile(r"(?<![a-z])(cold|(un|non-?)labell?ed|natural)(?![a-z])", re.IGNORECASE)


def folded(name: str) -> str:
    return " ".join(name.casefold().split())


@lru_cache(maxsize=4096)
def _column_called(heading: str) -> str:
    return re.sub(r"\s*:\s*", ":", folded(heading), count=1)


def _number(sample: Sample, *columns: str) -> float:
    """From the first of these columns that is filled."""
    cells = {_column_called(heading): text for heading, text in sample.attributes.items()}
    for column in columns:
        if (text := cells.get(column, "").strip()).lower() in ("", "na", "n/a", "-"):
            continue
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (0 <= value < math.inf and (value or column != DILUTION)):
            raise PeakloomError(
                f"The sheet gives {sample.name} the {column} {text!r}, which is no positive number "
                "with a decimal point."
            )
        return value
    return math.nan


def stated(samples: Sequence[Sample], target: str) -> Floats:
    """The concentrations of standards and checks, before any dilution."""
    columns = f"{CONCENTRATION}:{folded(target)}", CONCENTRATION
    return np.array([_number(s, *columns) if s.type in KNOWN_TYPES else np.nan for s in samples])


def spiked(samples: Sequence[Sample], internal_standard: str) -> Floats:
    """How much of it each sample got, against the usual. That is 1 unless its column says so."""
    given = np.array([_number(s, f"{CONCENTRATION}:{folded(internal_standard)}") for s in samples])
    known = given > 0
    return np.where(known, given / np.median(given[known]), 1.0) if known.any() else known + 1.0


def dilutions(samples: Sequence[Sample]) -> Floats:
    return np.nan_to_num([_number(sample, DILUTION) for sample in samples], nan=1.0)


def levels(samples: Sequence[Sample], target: str) -> Floats:
    """The standards' concentrations in the vial."""
    is_standard = [sample.type is SampleType.STANDARD for sample in samples]
    return np.where(is_standard, stated(samples, target) / dilutions(samples), np.nan)


def named_targets(samples: Sequence[Sample]) -> dict[str, str]:
    """The headings `concentration:NAME`, by folded name."""
    headings = (heading for sample in samples for heading in sample.attributes)
    parts = ((heading, *folded(heading).partition(":")) for heading in headings)
    return {
        name.strip(): h for h, start, _, name in parts if start.strip() == CONCENTRATION and name
    }


def unlabelled(samples: Sequence[Sample], chosen: Sequence[str]) -> np.ndarray:
    """Those that are `chosen` by name or group, or else those whose name or group says so."""
    wanted = set(map(folded, chosen))
    return np.array(
        [
            any(folded(word) in wanted if wanted else _UNLABELLED.search(word) for word in words)
            for words in ((sample.name, sample.group or "") for sample in samples)
        ],
        bool,
    )
