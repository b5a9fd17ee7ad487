"""One sample's column of the table, from its raw signal. This runs in a worker."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from peakloom import NO_PEAK, Cells, Profiles, Run, State, Warp, integrate
from peakloom_plugins.compiled import Array
from peakloom_plugins.quantifiers.auto.consensus import TEMPLATE_WIDTHS, Consensus
from peakloom_plugins.quantifiers.auto.fitting import MOST_LEEWAYS, Fit, Plan, fit_rows
from peakloom_plugins.traces.baseline import estimate_baseline
from peakloom_plugins.traces.detector import Detector
from peakloom_plugins.traces.matrix import Traces, trace_ions
from peakloom_plugins.traces.skew import remove_skew
from peakloom_plugins.traces.traits import Traits, learn_run, local_widths

LEAST_SCANS = 5
MARGIN_WIDTHS = 1.0  # of background to either side of a template
LEEWAY_WIDTHS = 0.1
LEAST_THRESHOLDS = 1.2  # a lower base peak is lost in the flicker at the threshold
BURIED_POWER = 8  # the limit doubles only for a compound that is deeply buried
LEAST_AGREEMENT = 0.6  # of a backfilled cell's ions with the consensus


class Known(NamedTuple):
    """What is known of a sample before the fit. Arrays are by row, with NaN for no peak.

    `shapes` has a template for each row whose peak here is deformed, as by overloading.
    """

    peak: Array
    rt: Array
    width: Array
    height: Array
    shapes: Mapping[int, Array]
    warp: Warp
    estimates: Mapping[str, float]


class Job(NamedTuple):
    """What all samples share. `scale` is each row's quantifier ion against its base peak."""

    rows: Consensus
    scale: Array
    scatter_seconds: Array
    detection_limit: float


def measure(job: Job, run: Run, known: Known) -> tuple[Cells, Profiles]:
    traces = trace_ions(run)
    traits = Traits.from_estimates(known.estimates) or learn_run(traces)[0]
    remove_skew(traces.signal, traces.mass, traits.skew, traits.detector)
    job = job._replace(rows=_with_own_shapes(job.rows, known))
    plan = _lay_out(job, traces, known)
    width_scans = local_widths(np.sort(plan.expected), plan.width, len(run))
    baseline = estimate_baseline(traces.signal, width_scans, traits.detector)
    fit = _first_guess(job.rows, plan, known)
    order = np.lexsort((-job.rows.height, -fit.amount))
    fit_rows(traces.signal, baseline, traits.detector, plan, order, fit)
    return _column(job, traces, known, plan, fit, _stands_out(job, plan, fit, traits.detector))


def _with_own_shapes(rows: Consensus, known: Known) -> Consensus:
    template, width = rows.template.copy(), rows.width.copy()
    for row, shape in known.shapes.items():
        template[row], width[row] = shape, known.width[row]
    return rows._replace(template=template, width=width)


def _lay_out(job: Job, traces: Traces, known: Known) -> Plan:
    rows, scans = job.rows, len(traces.rt_seconds)
    found = known.peak != NO_PEAK
    expected = traces.scan_at(np.where(found, known.rt, known.warp.restore(rows.rt)))
    around = traces.seconds_at(np.clip(expected, 2, scans - 3)[:, None] + [-2, 2])
    scan_seconds = np.maximum(np.diff(around).ravel() / 4, traces.scan_seconds / 10)
    width = np.maximum(rows.width / scan_seconds, 1.0)
    leeway = np.hypot(LEEWAY_WIDTHS * width, np.where(found, 0, job.scatter_seconds / scan_seconds))

    inside = rows.template > 0
    front = -TEMPLATE_WIDTHS[inside.argmax(axis=1)] + MARGIN_WIDTHS
    tail = TEMPLATE_WIDTHS[::-1][inside[:, ::-1].argmax(axis=1)] + MARGIN_WIDTHS
    broader = np.clip(np.nan_to_num(known.width / rows.width), 1, 2)
    first = np.maximum(expected - front * width * broader - 1, 0).astype(np.int64)
    end = np.minimum(expected + tail * width * broader + 3, scans).astype(np.int64)

    return Plan(
        spectrum=rows.spectrum,
        template=rows.template,
        ions=rows.ions,
        trace=traces.channels.of(rows.mass)[rows.ions],
        width=width,
        expected=expected,
        leeway=leeway,
        first=first,
        end=end,
        offsets=np.concatenate([[0], np.cumsum(end - first)]),
        near_first=np.searchsorted(np.maximum.accumulate(end), first, side="right"),
        near_end=np.searchsorted(np.minimum.accumulate(first[::-1])[::-1], end),
    )


def _first_guess(rows: Consensus, plan: Plan, known: Known) -> Fit:
    count = len(rows.rt)
    amount = np.nan_to_num(known.height) / rows.spectrum.sum(axis=1)
    return Fit(
        amount=amount,
        error=np.ones(count),
        apex=plan.expected.copy(),
        stretch=np.clip(np.nan_to_num(np.log(known.width / rows.width)), -0.5, 0.5),
        agreement=np.zeros(count),
        purity=np.zeros(count),
        saturated=np.zeros(count, bool),
        heights=(rows.spectrum * amount[:, None]).astype(np.float32),
        profile=np.zeros(plan.offsets[-1]),
    )


def _stands_out(job: Job, plan: Plan, fit: Fit, detector: Detector) -> Array:
    """Whether the fit alone shows each compound to be there."""
    # What a neighbour leaves is alike in all its ions, so under one the error is understated.
    limit = job.detection_limit * (1 + (1 - fit.purity) ** BURIED_POWER)
    clear: Array = (fit.amount >= limit * fit.error) & (fit.agreement >= LEAST_AGREEMENT)
    # A template pushed to the end of its range is leaning on some other compound's flank.
    clear &= np.abs(fit.apex - plan.expected) < 0.99 * MOST_LEEWAYS * plan.leeway
    return clear & (fit.amount >= LEAST_THRESHOLDS * detector.threshold)


def _column(
    job: Job, traces: Traces, known: Known, plan: Plan, fit: Fit, backfilled: Array
) -> tuple[Cells, Profiles]:
    times, found = traces.rt_seconds, known.peak != NO_PEAK
    snr = fit.amount / fit.error
    present = (fit.amount > 0) & (found | backfilled)
    sought = known.warp.restore(job.rows.rt)
    recorded = (sought > times[0] - job.rows.width) & (sought < times[-1] + job.rows.width)
    present &= found | recorded
    state = np.where(recorded, State.ABSENT, State.MISSING)
    state = np.where(present, np.where(found, State.DETECTED, State.BACKFILLED), state)

    lengths = plan.end - plan.first
    intensity = fit.profile * np.repeat(fit.amount * job.scale, lengths)
    scan = np.arange(len(intensity)) + np.repeat(plan.first - plan.offsets[:-1], lengths)
    low = np.minimum.reduceat(np.where(intensity > 0, scan - 1, len(times)), plan.offsets[:-1])
    high = np.maximum.reduceat(np.where(intensity > 0, scan + 1, 0), plan.offsets[:-1])
    step = (times[plan.end - 1] - times[plan.first]) / np.maximum(lengths - 1, 1)
    step = np.maximum(step, traces.scan_seconds / 10)
    profiles = Profiles(
        first_seconds=times[plan.first],
        step_seconds=step,
        offsets=np.concatenate([[0], np.cumsum(lengths * present)]),
        intensity=intensity[np.repeat(present, lengths)],
    )
    start = times[plan.first] + step * np.maximum(low - plan.first, 0)
    end = times[plan.first] + step * np.minimum(high - plan.first, lengths - 1)
    apex = traces.seconds_at(fit.apex)

    def shown(values: Array) -> Array:
        return np.where(present, values, np.nan)

    cells = Cells(
        state=state,
        peak=np.where(present, known.peak, NO_PEAK),
        rt_seconds=shown(apex),
        area=integrate(profiles, start, end),
        height=shown(np.maximum.reduceat(intensity, plan.offsets[:-1])),
        start_seconds=shown(start),
        end_seconds=shown(end),
        quality={
            "signal_to_noise": np.where(state != State.MISSING, snr, np.nan),
            "fit": shown(fit.agreement),
            "purity": shown(fit.purity),
            "retention_residual_seconds": shown(apex - sought),
            "saturated": shown(fit.saturated),
        },
    )
    return cells, profiles
