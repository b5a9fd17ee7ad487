"""From a single signal to its peaks."""

from __future__ import annotations

import numpy as np

from peakloom import Peak, PeakList, Profile, Run
from peakloom_plugins.single_signal import MARK
from peakloom_plugins.single_signal.baselines import OVERLAP_DOUBT, Slice, slices_of
from peakloom_plugins.single_signal.outlines import find_tops, outlines_of
from peakloom_plugins.single_signal.tails import with_curved_skims
from peakloom_plugins.single_signal.trace import Trace, trace_of

# Every peak down to this signal-to-noise ratio is cut out, whatever is reported. So one that is
# backfilled later takes no signal from a neighbour, and is measured just as if it had been found.
FAINTEST = 5.0
DOUBT = "baseline_doubt"  # in the quality of peaks and cells


def find_peaks(
    run: Run,
    least_signal_to_noise: float,
    start_seconds: float | None = None,
    end_seconds: float | None = None,
) -> PeakList:
    if (trace := trace_of(run)) is None:
        return PeakList((), estimates={MARK: 1.0})
    peaks = [peak for part in cut_into_peaks(trace) if (peak := _peak_of(trace, part))]
    estimates = {
        MARK: 1.0,
        "peak_width_seconds": round(trace.width * trace.step_seconds, 3),
        "noise_counts": float(f"{np.median(trace.noise):.3g}"),
    }
    kept = [peak for peak in peaks if peak.quality["signal_to_noise"] >= least_signal_to_noise]
    # The span comes last, so that it cuts no flank and moves no baseline.
    first, last = start_seconds or -np.inf, np.inf if end_seconds is None else end_seconds
    kept = [peak for peak in kept if first <= peak.rt_seconds <= last]
    return PeakList(tuple(kept), estimates=estimates)


def cut_into_peaks(trace: Trace) -> list[Slice]:
    return with_curved_skims(trace, _cut_straight(trace), _cut_straight)


def _cut_straight(trace: Trace) -> list[Slice]:
    """Ripples that do not stand clear of their baseline go, and the rest is cut again."""
    tops = find_tops(trace, FAINTEST)
    slices = slices_of(trace, outlines_of(trace, tops))
    real = [top for top, part in zip(tops, slices, strict=True) if _ratio(trace, part) >= FAINTEST]
    return slices if len(real) == len(tops) else slices_of(trace, outlines_of(trace, real))


def _ratio(trace: Trace, part: Slice) -> float:
    apex = part.outline.apex
    return float((trace.smooth[apex] - part.baseline[apex - part.start]) / trace.noise[apex])


def _peak_of(trace: Trace, part: Slice) -> Peak | None:
    profile = Profile(trace.seconds(part.start), trace.step_seconds, part.excess)
    area = float(np.trapezoid(profile.intensity.astype(float), dx=trace.step_seconds))
    apex, height = _summit(part, max(round(trace.width / 4), 1))
    if area <= 0 or height <= 0:
        return None
    width = np.count_nonzero(part.excess >= height / 2) * trace.step_seconds
    return Peak(
        rt_seconds=trace.seconds(part.start + apex),
        area=area,
        height=height,
        start_seconds=profile.first_seconds,
        end_seconds=trace.seconds(part.start + len(part.excess) - 1),
        profile=profile,
        quality={
            "signal_to_noise": round(_ratio(trace, part), 1),
            "width_seconds": round(float(width), 3),
            DOUBT: round(_baseline_doubt(part, height, width / trace.step_seconds), 3),
        },
    )


def _baseline_doubt(part: Slice, height: float, width: float) -> float:
    """Roughly the share of the area that hangs on how the baseline is drawn, up to 1."""
    if part.misfit is not None:
        return part.misfit
    apex, length = part.outline.apex - part.start, len(part.excess)
    # A tangent cuts off the more of a peak, the faster the background falls beneath it.
    cut_off = abs(part.baseline[-1] - part.baseline[0]) / length * width / height
    # What a drop line has beneath it, beyond the overlap of two bells, may be background.
    reaches = np.array([apex, length - 1 - apex]) / max(width, 1)
    bells = height / 16 ** np.minimum(reaches**2, 50)
    steps = np.maximum(part.excess[[0, -1]] - OVERLAP_DOUBT * bells, 0)
    return float(min(max(cut_off, steps.mean() * length / part.excess.sum()), 1))


def _summit(part: Slice, reach: int) -> tuple[float, float]:
    """The top of a parabola through the highest points, which lies between two readings."""
    apex = part.outline.apex - part.start
    near = np.arange(max(apex - reach, 0), min(apex + reach + 1, len(part.excess)))
    if len(near) < 3:
        return apex, float(part.excess[apex])
    curve = np.polyfit(near - apex, part.excess[near], 2)
    shift = np.clip(-curve[1] / (2 * curve[0]), *(near[[0, -1]] - apex)) if curve[0] < 0 else 0.0
    return apex + float(shift), float(np.polyval(curve, shift))
