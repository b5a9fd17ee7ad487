"""What a person has changed about one target: standards left out, and peaks integrated by hand."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from peakloom.analysis.targets.areas import Bounds
from peakloom.analysis.targets.cautions import Caution
from peakloom.analysis.targets.measurement import Measurement, Traces
from peakloom.model import State

MARKED_ABSENT = "marked as absent by hand"


@dataclass(frozen=True, kw_only=True)
class Integration:
    """Bounds, with the baseline under each ion, so that later measuring changes neither.

    No `span` marks the target as absent. `digest` is that of the sample's file, and `signal` says
    whether its scans or its SIM data were in view. `baselines` has an m/z and its levels.
    """

    digest: str
    signal: str | None
    span: Sequence[float] | None
    baselines: Sequence[Sequence[float]] = ()


@dataclass(frozen=True)
class Corrections:
    """Both go by the sample's name."""

    excluded: Sequence[str] = ()
    integrations: Mapping[str, Integration] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.excluded or self.integrations)

    def plain(self) -> dict[str, Any]:
        integrations = {name: asdict(one) for name, one in self.integrations.items()}
        return {"excluded": sorted(self.excluded), "integrations": integrations}

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Corrections:
        integrations = {name: Integration(**x) for name, x in plain["integrations"].items()}
        return cls(plain["excluded"], integrations)


def baselines_for(
    measured: Measurement, sample: int, traces: Traces, span: Sequence[float], skim: bool
) -> np.ndarray:
    """As in `Bounds`. Those on the present peak keep its baseline, so unchanged ones its area.

    Elsewhere it is level with the lower bound. To `skim` is to join the trace at both bounds.
    """
    present = measured.bounds(sample)
    if not skim and span[0] < present.end and present.start < span[1]:
        return present.moved(*span).baseline
    times, intensity = traces
    levels = np.array([np.interp(span, times, trace) for trace in intensity])
    return (
        levels if skim else levels[:, [np.nansum(levels[: measured.summed], axis=0).argmin()] * 2]
    )


def apply_integrations(
    measured: Measurement,
    corrections: Corrections,
    samples: Sequence[str],
    digest_of: Callable[[int], str | None],
    traces_of: Callable[[int], Traces | None],
) -> None:
    for sample, name in enumerate(samples):
        if (integration := corrections.integrations.get(name)) is None:
            continue
        traces, span = traces_of(sample), integration.span
        if integration.digest != digest_of(sample):
            measured.doubts.append(f"The edit of {name} is not used: its file has changed.")
        elif span is None:
            measured.clear(sample, State.ABSENT, MARKED_ABSENT)
        elif traces and traces[0][0] <= span[0] and span[1] <= traces[0][-1]:
            _integrate(measured, sample, traces, span, integration)
        else:
            measured.doubts.append(f"The edit of {name} is not used: it is far from the target.")


def _integrate(
    measured: Measurement, sample: int, traces: Traces, span: Sequence[float], edit: Integration
) -> None:
    times, intensity = traces
    bounds = Bounds(span[0], span[1], baselines_for(measured, sample, traces, span, skim=False))
    if edit.baselines and edit.signal == measured.signals[sample]:
        kept = {mz: levels for mz, *levels in edit.baselines}
        others = bounds.under(np.linspace(span[0], span[1], len(edit.baselines[0]) - 1))
        levels = [kept.get(mz, other) for mz, other in zip(measured.ions, others, strict=True)]
        bounds = bounds._replace(baseline=np.array(levels))
    grid = np.concatenate([span, times[(times > span[0]) & (times < span[1])]])
    total = np.interp(grid, times, np.nansum(intensity[: measured.summed], axis=0))
    excess = total - np.nansum(bounds.under(grid)[: measured.summed], axis=0)
    # A person settles which peak it is and where it ends, but cannot mend the recording.
    same_peak = span[0] <= measured.rt_seconds[sample] <= span[1]
    lasting = (Caution.SATURATED, Caution.CUT, Caution.OTHER_SIGNAL) if same_peak else ()
    measured.flags[sample] = [flag for flag in measured.flags[sample] if flag in lasting]
    measured.state[sample], measured.reasons[sample] = State.MANUAL, None
    measured.rt_seconds[sample], measured.height[sample] = grid[excess.argmax()], excess.max()
    measured.integrate(sample, traces, bounds)
