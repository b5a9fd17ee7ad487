"""Whether the sample sheet suits a target list, before any work is done."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from peakloom.analysis.targets import sheet
from peakloom.analysis.targets.curves import TERMS
from peakloom.analysis.targets.listing import TargetError, calibrated
from peakloom.analysis.targets.settings import TargetSettings
from peakloom.model import Sample, Target
from peakloom.name_lists import listed


def check_standards(
    targets: Sequence[Target], samples: Sequence[Sample], settings: TargetSettings
) -> list[str]:
    """Returns notices. Raises `TargetError` if a target has too few standards for its curve."""
    if not targets:
        return []
    needed = TERMS.get(settings.curve, min(TERMS.values()))
    curve = "a curve" if settings.curve == "auto" else f"a {settings.curve} curve"
    batches = np.array([sample.batch or "" for sample in samples])
    for target in calibrated(targets):
        levels = sheet.levels(samples, target.name)
        for batch in np.unique(batches[levels > 0]).tolist():
            count = len(np.unique(levels[(levels > 0) & (batches == batch)]))
            if count < needed:
                standards = f"the standards of batch {batch}" if batch else "the sheet's standards"
                cause = f"{curve} needs {needed} levels, and {standards} give {target.name} {count}"
                raise TargetError(target, cause)
    return list(_notices(targets, samples, settings))


def _notices(
    targets: Sequence[Target], samples: Sequence[Sample], settings: TargetSettings
) -> Iterator[str]:
    known = [sample for sample in samples if sample.type in sheet.KNOWN_TYPES]
    used = np.any([sheet.stated(known, target.name) >= 0 for target in targets], axis=0)
    if unused := [sample.name for sample, is_used in zip(known, used, strict=True) if not is_used]:
        yield f"The sheet gives no concentration for {listed(unused)}."
    if not known and any(sheet.CONCENTRATION in sample.attributes for sample in samples):
        yield "The sheet has concentrations, but no sample of the type standard."
    names = {sheet.folded(target.name) for target in targets}
    if strangers := [h for name, h in sheet.named_targets(samples).items() if name not in names]:
        yield f"The sheet has {listed(strangers)}, but the list has no such target."
    units = {sample.attributes.get(sheet.CONCENTRATION_UNIT) for sample in known} - {None}
    if others := [t.name for t in targets if units and t.unit and t.unit not in units]:
        yield f"Concentrations are in the sheet's unit, not in the one listed for {listed(others)}."
    words = {sheet.folded(word) for s in samples for word in (s.name, s.group or "")}
    if unknown := [word for word in settings.unlabelled if sheet.folded(word) not in words]:
        yield f"targets.unlabelled names no sample or group {listed(unknown)}."
