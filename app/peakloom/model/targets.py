"""A compound that is asked for by name, and measured whether or not the table has it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from peakloom.model.run import MAX_MZ


@dataclass(frozen=True, kw_only=True)
class Target:
    """It needs a time or an index. Only runs of a single signal need no `quant_mz`.

    A qualifier is an m/z with its area as a percentage of the quantifier's, or with None.
    The peak is sought `window_seconds` to either side. `formula` is that of the ion at `quant_mz`,
    of whose atoms `tracer_atoms` can be labelled. `place` says where a file lists it: "line 4".
    """

    name: str
    quant_mz: float | None = None
    rt_seconds: float | None = None
    ri: float | None = None
    qualifiers: tuple[tuple[float, float | None], ...] = ()
    window_seconds: float | None = None
    internal_standard: str | None = None
    unit: str | None = None
    formula: str | None = None
    tracer_atoms: int | None = None
    place: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        qualifiers = tuple((float(mz), share and float(share)) for mz, share in self.qualifiers)
        object.__setattr__(self, "qualifiers", qualifiers)
        for name in ("quant_mz", "rt_seconds", "ri", "window_seconds"):
            if (number := getattr(self, name)) is not None:
                object.__setattr__(self, name, float(number))
        if not self.name.strip():
            raise ValueError("a target needs a name")
        if self.rt_seconds is None and self.ri is None:
            raise ValueError(f"{self.name} needs a retention time or an index")
        for meaning, value in (
            *(("time", self.rt_seconds), ("index", self.ri), ("window", self.window_seconds)),
            ("count of tracer atoms", self.tracer_atoms),
            *(("qualifier's percentage", share) for _, share in self.qualifiers),
        ):
            if value is not None and not 0 < value < math.inf:
                raise ValueError(f"the {meaning} of {self.name} must be above 0, not {value:g}")
        self._check_ions()

    def _check_ions(self) -> None:
        ions = [mz for mz, _ in self.qualifiers]
        if self.quant_mz is not None:
            ions.append(self.quant_mz)
        elif ions or self.formula:
            raise ValueError(f"{self.name} needs a quant_mz")
        for mz in ions:
            if not 1 <= mz <= MAX_MZ:
                raise ValueError(f"m/z {mz:g} of {self.name} is outside 1 to {MAX_MZ:.0f}")
            if ions.count(mz) > 1:
                raise ValueError(f"{self.name} lists m/z {mz:g} twice")
        if self.tracer_atoms and not self.formula:
            raise ValueError(f"{self.name} has tracer atoms, and so needs its ion's formula")
