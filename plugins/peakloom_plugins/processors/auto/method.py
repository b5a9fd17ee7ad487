"""From a run to its peaks, a window of time at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
from threadpoolctl import threadpool_limits

from peakloom import Acquisition, Context, Peak, PeakList, Profile, Run, Spectrum, nominal_mass
from peakloom_plugins.peak_shapes import even_profile
from peakloom_plugins.processors.auto import Settings
from peakloom_plugins.processors.auto.components import Components
from peakloom_plugins.processors.auto.deconvolution import deconvolve
from peakloom_plugins.traces.channels import Channels, find_channels
from peakloom_plugins.traces.detector import noise_floors
from peakloom_plugins.traces.matrix import Traces
from peakloom_plugins.traces.scene import scene_of
from peakloom_plugins.traces.skew import remove_skew
from peakloom_plugins.traces.traits import Learned, learn_by_windows
from peakloom_plugins.traces.windows import Window, cut_windows

LEAST_SCANS = 8
SELECTED_IONS = 30  # scans of no more masses than this are not whole spectra
MARGIN_WIDTHS = 50  # past the longest profile, and the background that its baseline rests on
SEAM_WIDTHS = 5  # how far a seam may move to fall between two peaks


def find_peaks(run: Run, settings: Settings, context: Context | None = None) -> PeakList:
    acquisition, context = Acquisition.of(run), context or Context()
    if len(acquisition.run) < LEAST_SCANS or not acquisition.groups:
        return PeakList(())
    channels = find_channels(acquisition.run)
    trace = _Tracer(channels, settings)
    learned = learn_by_windows(acquisition, channels, trace, context)
    width_scans = learned.width_scans(acquisition.run.rt_seconds, acquisition.cycle_seconds)
    windows = cut_windows(acquisition, len(channels.mass), MARGIN_WIDTHS * width_scans)
    with threadpool_limits(1):  # the matrices are too small to share out
        found = list(context.map(partial(_peaks_in, trace, learned, settings), windows))
    peaks = _joined(found, windows, learned.traits.width_seconds)
    return PeakList(tuple(peaks), estimates=learned.traits.estimates(acquisition, channels))


class _Tracer:
    """Gives a window's traces. Those of a run that needs no cutting are made only once."""

    def __init__(self, channels: Channels, settings: Settings) -> None:
        self._channels, self._settings = channels, settings
        self._whole: Traces | None = None

    def __call__(self, window: Window) -> Traces:
        if window.is_whole and self._whole:
            return self._whole
        traces = window.trace(self._channels)
        _leave_out(traces, self._settings)
        self._whole = traces if window.is_whole else None
        return traces


def _leave_out(traces: Traces, settings: Settings) -> None:
    """What the settings exclude is as if it had not been recorded."""
    start, end, times = settings.start_seconds, settings.end_seconds, traces.rt_seconds
    ions = np.isin(nominal_mass(traces.mass), nominal_mass(settings.ignored_mz))
    scans = (times < (-np.inf if start is None else start)) | (
        times > (np.inf if end is None else end)
    )
    for values in (traces.signal, traces.seen):
        values[ions], values[:, scans] = 0, 0


def _peaks_in(
    trace: Callable[[Window], Traces], learned: Learned, settings: Settings, window: Window
) -> list[Peak]:
    traces, detector = trace(window), learned.traits.detector
    floors = noise_floors(traces.signal, detector)
    remove_skew(traces, learned.traits.sweep, detector)
    width_scans = learned.width_scans(traces.rt_seconds, traces.cycle)
    scene = scene_of(traces, width_scans, detector, floors)
    if not window.is_whole:
        scene = scene._replace(top=max(scene.top, learned.top))
    selected = traces.seen.sum(axis=0, dtype=np.int32) <= SELECTED_IONS
    min_ions = np.where(selected, 1, settings.min_ions)
    return _peaks_of(deconvolve(scene, min_ions, settings.min_signal_to_noise), traces)


def _joined(found: Sequence[list[Peak]], windows: Sequence[Window], width: float) -> list[Peak]:
    """Two windows put one apex a little apart, so each seam goes where neither has a peak."""
    seams, reach = [], SEAM_WIDTHS * width
    for (earlier, later), window in zip(pairwise(found), windows, strict=False):
        low, high = window.own[1] - reach, window.own[1] + reach
        near = [peak.rt_seconds for peak in (*earlier, *later) if low < peak.rt_seconds < high]
        first, last = max(pairwise(sorted([low, *near, high])), key=lambda gap: gap[1] - gap[0])
        seams.append((first + last) / 2)
    spans = zip(found, pairwise([-np.inf, *sorted(seams), np.inf]), strict=True)
    return [
        peak for peaks, (start, end) in spans for peak in peaks if start <= peak.rt_seconds < end
    ]


def _peaks_of(parts: Components, traces: Traces) -> list[Peak]:
    peaks, times = [], traces.rt_seconds
    apex, snr = traces.seconds_at(parts.apex).tolist(), parts.signal_to_noise().tolist()
    width = traces.seconds_at(parts.apex + parts.right) - traces.seconds_at(parts.apex - parts.left)
    owner, ions = np.nonzero(parts.spectrum > 0)
    masses, heights = traces.mass[ions].astype(float), parts.spectrum[owner, ions].astype(float)
    offsets = np.searchsorted(owner, np.arange(len(apex) + 1)).tolist()
    totals = np.bincount(owner, heights, len(apex)).tolist()
    spans = zip(parts.first.tolist(), parts.end.tolist(), parts.place.tolist(), strict=True)
    for k, (first, end, place) in enumerate(spans):
        levels = parts.levels[place : place + end - first]
        inside = levels.nonzero()[0]
        low, high = max(inside.item(0) - 1, 0), min(inside.item(-1) + 2, len(levels))
        span, own = times[first + low : first + high], slice(offsets[k], offsets[k + 1])
        if len(span) < 2:
            continue
        profile = even_profile(span, levels[low:high] * totals[k])
        peaks.append(
            Peak(
                rt_seconds=apex[k],
                area=_area(profile),
                height=totals[k],
                spectrum=Spectrum(masses[own], heights[own]),
                start_seconds=span.item(0),
                end_seconds=span.item(-1),
                profile=profile,
                quality={
                    "signal_to_noise": round(snr[k], 1),
                    "width_seconds": round(width.item(k), 3),
                },
            )
        )
    return peaks


def _area(profile: Profile) -> float:
    """By trapezoids."""
    values: list[float] = profile.intensity.tolist()
    return (sum(values) - (values[0] + values[-1]) / 2) * profile.step_seconds
