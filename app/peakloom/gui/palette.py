"""The colour of each group of samples, the same in every tab."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from peakloom.model import Sample, SampleType
from peakloom.name_lists import natural_order

# Okabe and Ito's colours, which colour-blind eyes tell apart. Their yellow is too faint for lines.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
Dashes = Literal["-", "--", "-.", ":"]
DASHES: tuple[Dashes, ...] = ("-", "--", "-.", ":")  # for more groups than colours
GREY = "#808080"


@dataclass(frozen=True)
class GroupStyle:
    label: str
    colour: str
    dashes: Dashes = "-"


CONTROL_STYLES = {
    SampleType.BLANK: GroupStyle("blank", GREY),
    SampleType.LADDER: GroupStyle("ladder", GREY, ":"),
    SampleType.STANDARD: GroupStyle("standard", "#882255"),  # Tol's wine, which no group has
    SampleType.CHECK: GroupStyle("check", "#999933", "--"),  # and his olive
}


def styles_of(samples: Sequence[Sample]) -> dict[str, GroupStyle]:
    """Each sample's style, by its name. A control has that of its type, whatever its group."""
    labels = {s.name: _label_of(s) for s in samples if s.type not in CONTROL_STYLES}
    groups = {}
    for number, label in enumerate(sorted(set(labels.values()), key=natural_order)):
        lap, position = divmod(number, len(COLOURS))
        groups[label] = GroupStyle(label, COLOURS[position], DASHES[lap % len(DASHES)])
    return {s.name: CONTROL_STYLES.get(s.type) or groups[labels[s.name]] for s in samples}


def _label_of(sample: Sample) -> str:
    return sample.group or ("QC" if sample.type is SampleType.QC else "no group")
