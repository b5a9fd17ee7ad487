"""The project's target list and a person's corrections, as one property.

They are one so that a single edit can change the list and the corrections that go with it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace

from peakloom.analysis.targets.corrections import Corrections
from peakloom.model import Target
from peakloom.store import Store

PROPERTY = "targets"


@dataclass(frozen=True)
class TargetRecord:
    """`corrections` go by the target's name."""

    targets: Sequence[Target] = ()
    corrections: Mapping[str, Corrections] = field(default_factory=dict)

    @classmethod
    def of(cls, store: Store | None) -> TargetRecord:
        plain = (store and store.annotations.get(PROPERTY)) or {"targets": [], "corrections": {}}
        return cls(
            tuple(Target(**fields) for fields in plain["targets"]),
            {name: Corrections.from_plain(x) for name, x in plain["corrections"].items()},
        )

    def keep(self, store: Store) -> None:
        targets = [asdict(replace(target, place=None)) for target in self.targets]
        corrections = {name: x.plain() for name, x in self.corrections.items() if x}
        plain = {"targets": targets, "corrections": corrections}
        store.annotations.put(PROPERTY, plain if targets or corrections else None)

    def corrections_of(self, target: str) -> Corrections:
        return self.corrections.get(target) or Corrections()

    def with_corrections(self, target: str, corrections: Corrections) -> TargetRecord:
        return replace(self, corrections={**self.corrections, target: corrections})

    def with_targets(self, targets: Sequence[Target]) -> TargetRecord:
        """Corrections outlast their target, so that a list that was given by mistake loses none.

        They follow a target that is only renamed.
        """
        corrections, names = dict(self.corrections), {target.name for target in targets}
        gone = {_identity(old): old.name for old in self.targets if old.name not in names}
        for target in targets:
            if gone.get(_identity(target)) in corrections and target.name not in corrections:
                corrections[target.name] = corrections.pop(gone[_identity(target)])
        return TargetRecord(tuple(targets), corrections)


def _identity(target: Target) -> tuple[float | None, ...]:
    return target.quant_mz, target.rt_seconds, target.ri
