"""Short labels for samples, in tables and legends. Projects and exports keep the whole names."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from peakloom.model import Sample, SampleType
from peakloom.name_lists import natural_order
from peakloom.workflow.curation.sheet_changes import LABEL, attribute_of

SEPARATORS = r"[\s_-]+"
SHORT_ENOUGH = 12  # names of so many letters stay whole
TOO_LONG = 18  # beyond this, a group and a number take the name's place


def short_labels(samples: Sequence[Sample]) -> dict[str, str]:
    """By name, and no two alike.

    A label in the sheet comes first. Otherwise long names lose the parts that all of them share,
    and those that are still long become their group and a number: `wine6 #2`.
    """
    labels = {sample.name: sample.name for sample in samples}
    labels |= _without_shared_parts([s.name for s in samples if s.type is not SampleType.LADDER])
    for group, members in _groups(samples).items():
        if max(len(labels[name]) for name in members) > TOO_LONG:
            labels |= {name: f"{group} #{n}" for n, name in enumerate(members, start=1)}
    given = {sample.name: attribute_of(sample, LABEL) for sample in samples}
    uses = Counter(given.values())
    labels |= {name: label for name, label in given.items() if label and uses[label] == 1}
    while len(uses := Counter(labels.values())) < len(labels):
        labels = {name: label if uses[label] == 1 else name for name, label in labels.items()}
    return labels


def parts_of(name: str) -> list[str]:
    return [part for part in re.split(SEPARATORS, name) if part]


def _without_shared_parts(names: Sequence[str]) -> dict[str, str]:
    whole = {name: name for name in names}
    if max(map(len, names), default=0) <= SHORT_ENOUGH:
        return whole
    # A small number that all have may still be the replicate's, as in `A_1_2` and `A_2_1`.
    shared = set.intersection(*(set(parts_of(name)) for name in names))
    shared = {part for part in shared if not re.fullmatch(r"\d{1,3}", part)}
    short = {name: "_".join(p for p in parts_of(name) if p not in shared) for name in names}
    return short if shared and all(short.values()) else whole


def _groups(samples: Sequence[Sample]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for sample in sorted(samples, key=lambda sample: natural_order(sample.name)):
        if sample.group or sample.type is not SampleType.SAMPLE:
            groups[sample.group or sample.type.value].append(sample.name)
    return groups
