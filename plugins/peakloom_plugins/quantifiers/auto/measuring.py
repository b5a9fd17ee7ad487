"""One sample's fit, from its raw signal. This runs in a worker."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from peakloom import NO_PEAK, Acquisition, Cells, Profile, Profiles, Run, State, Warp, nominal_mass
from peakloom_plugins.compiled import Array
from peakloom_plugins.peak_shapes import even_profile
from peakloom_plugins.quantifiers.auto.amounts import IonHeights
from peakloom_plugins.quantifiers.auto.calibration import MassError
from peakloom_plugins.quantifiers.auto.consensus import TEMPLATE_WIDTHS, Consensus
from peakloom_plugins.quantifiers.auto.evidence import Entries, Evidence, gather_evidence
from peakloom_plugins.quantifiers.auto.fitting import MOST_LEEWAYS, Fit, Plan, fit_rows
from peakloom_plugins.quantifiers.auto.readings import Readings, list_readings, time_axis
from peakloom_plugins.quantifiers.rows import MEASURES
from peakloom_plugins.traces.channels import channels_for
from peakloom_plugins.traces.detector import Detector
from peakloom_plugins.traces.traits import Traits, learn_traits, local_widths

LEAST_SCANS = 5
LEAST_WIDTHS = 5
SAME_MASS_TOLERANCES = 0.25  # a trace gathers readings from ten times as far
MARGIN_WIDTHS = 1.0  # of background to either side of a template
LEEWAY_WIDTHS = 0.05
LEAST_THRESHOLDS = 1.2  # a lower base peak is lost in the flicker at the threshold
BURIED_POWER = 8  # the limit doubles only for a compound that is deeply buried
LEAST_AGREEMENT = 0.6  # of a backfilled cell's ions with the consensus
LEAST_LOOKED_AT = 0.25  # of a spectrum, for its compound to be called absent


class Known(NamedTuple):
    """What is known of a sample before the fit. Arrays are by row, with NaN for no sure peak.

    `shapes` has a template for each row whose peak here is deformed, as by overloading, and
    `spectra` a spectrum for each whose peak here is labelled otherwise than the consensus.
    """

    peak: Array
    rt: Array
    width: Array
    height: Array
    shapes: Mapping[int, Array]
    spectra: Mapping[int, Array]
    warp: Warp
    mass_error: MassError
    estimates: Mapping[str, float]


class Job(NamedTuple):
    """What all samples share."""

    rows: Consensus
    scatter_seconds: Array
    mass_tolerance: float | None
    detection_limit: float


class Column(NamedTuple):
    """A sample's cells before they are scaled: `shapes` and the heights are for an amount of 1."""

    cells: Cells
    shapes: Profiles
    ions: IonHeights


class Traced(NamedTuple):
    """A run as the fit needs it, for the rows' masses `mass`. It can serve several fits."""

    mass: Array
    times: Array
    cycle: Array
    readings: Readings

    def serves(self, job: Job) -> bool:
        """Variants of the rows may bring new masses, or shift the known ones."""
        mass, tolerance = job.rows.mass, job.mass_tolerance
        if tolerance is None or len(mass) != len(self.mass):
            return np.array_equal(nominal_mass(mass), nominal_mass(self.mass))
        return np.allclose(mass, self.mass, rtol=SAME_MASS_TOLERANCES * tolerance)


Task = tuple[Run | Traced | None, Known]


def measure(job: Job, task: Task) -> Column:
    if (fitted := _fit_run(job, *task)) is None:
        return _not_looked_at(job.rows)
    traced, plan, fit = fitted
    return _column(job, task[1], plan, fit, _stands_out(job, plan, fit, traced.readings.detector))


def measure_run(job: Job, run: Run | None, task: tuple[Traced | None, Known]) -> Column:
    return measure(job, (task[0] or run, task[1]))


def examine(
    job: Job, entries: Entries, most_bytes: int, task: Task
) -> tuple[Evidence | None, Traced | None]:
    """A run that was newly traced comes back too, if it takes no more than `most_bytes`."""
    if (fitted := _fit_run(job, *task)) is None:
        return None, None
    traced, plan, fit = fitted
    wanted = traced is not task[0] and traced.readings.size_bytes() <= most_bytes
    return gather_evidence(traced.readings, plan, fit, entries), traced if wanted else None


def _fit_run(job: Job, run: Run | Traced | None, known: Known) -> tuple[Traced, Plan, Fit] | None:
    job = job._replace(rows=_as_in_sample(job.rows, known))
    if (traced := _trace(job, run, known) if isinstance(run, Run) else run) is None:
        return None
    plan = _lay_out(job, traced.times, traced.cycle, known)
    fit = _first_guess(job.rows, plan, known)
    fit_rows(traced.readings, plan, np.lexsort((-job.rows.height, -fit.amount)), fit)
    return traced, plan, fit


def _trace(job: Job, run: Run, known: Known) -> Traced | None:
    acquisition = Acquisition.of(run)
    if not acquisition.groups or len(acquisition.run) < LEAST_SCANS:
        return None
    mass = known.mass_error.read(job.rows.mass)
    channels, axis = channels_for(acquisition.run, mass, job.mass_tolerance), time_axis(acquisition)
    traits = Traits.from_estimates(known.estimates) or learn_traits(acquisition, channels)
    plan = _lay_out(job, axis.rt_seconds, axis.cycle, known)
    widths = local_widths(np.sort(axis.scan_at(plan.expected)), plan.width, axis)
    readings = list_readings(axis, channels, traits, widths)
    return Traced(job.rows.mass, axis.rt_seconds, axis.cycle, readings)


def _not_looked_at(rows: Consensus) -> Column:
    count, nothing = len(rows.rt), np.zeros(rows.ions.shape, np.float32)
    cells = Cells(
        state=np.full(count, State.MISSING),
        peak=np.full(count, NO_PEAK),
        **dict.fromkeys(MEASURES, np.full(count, np.nan)),  # type: ignore[arg-type]
    )
    ions = IonHeights(np.zeros(count), nothing, nothing, nothing, nothing > 0)
    return Column(cells, Profiles.of([None] * count), ions)


def _as_in_sample(rows: Consensus, known: Known) -> Consensus:
    template, width, spectrum = rows.template.copy(), rows.width.copy(), rows.spectrum.copy()
    if np.count_nonzero(~np.isnan(known.width)) >= LEAST_WIDTHS:
        width *= np.nanmedian(known.width / width)  # a worn column widens every peak
    for row, shape in known.shapes.items():
        template[row], width[row] = shape, known.width[row]
    for row, own in known.spectra.items():
        spectrum[row] = own
    return rows._replace(template=template, width=width, spectrum=spectrum)


def _lay_out(job: Job, times: Array, cycle: Array, known: Known) -> Plan:
    rows, found = job.rows, ~np.isnan(known.rt)
    expected = np.where(found, known.rt, known.warp.restore(rows.rt))
    width = np.maximum(rows.width, np.interp(expected, times, cycle))
    leeway = np.hypot(LEEWAY_WIDTHS * width, np.where(found, 0, job.scatter_seconds))

    inside = rows.template > 0
    front = -TEMPLATE_WIDTHS[inside.argmax(axis=1)] + MARGIN_WIDTHS
    tail = TEMPLATE_WIDTHS[::-1][inside[:, ::-1].argmax(axis=1)] + MARGIN_WIDTHS
    reach = width * np.clip(np.nan_to_num(known.width / rows.width), 1, 2)
    first = np.clip(np.searchsorted(times, expected - front * reach) - 2, 0, len(times) - 2)
    end = np.clip(np.searchsorted(times, expected + tail * reach) + 2, first + 2, len(times))

    return Plan(
        times=times,
        cycle=np.gradient(times),
        spectrum=rows.spectrum,
        template=rows.template,
        ions=rows.ions,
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
        looked_at=np.zeros(count),
        heights=(rows.spectrum * amount[:, None]).astype(np.float32),
        profile=np.zeros(plan.offsets[-1]),
        own_height=np.zeros(rows.ions.shape, np.float32),
        own_variance=np.zeros(rows.ions.shape, np.float32),
        others=np.zeros(rows.ions.shape, np.float32),
        saturated=np.zeros(rows.ions.shape, bool),
    )


def _stands_out(job: Job, plan: Plan, fit: Fit, detector: Detector) -> Array:
    """Whether the fit alone shows each compound to be there."""
    # What a neighbour leaves is alike in all its ions, so under one the error is understated.
    limit = job.detection_limit * (1 + (1 - fit.purity) ** BURIED_POWER)
    clear: Array = (fit.amount >= limit * fit.error) & (fit.agreement >= LEAST_AGREEMENT)
    # A template pushed to the end of its range is leaning on some other compound's flank.
    clear &= np.abs(fit.apex - plan.expected) < 0.99 * MOST_LEEWAYS * plan.leeway
    return clear & (fit.amount >= LEAST_THRESHOLDS * detector.threshold)


def _column(job: Job, known: Known, plan: Plan, fit: Fit, backfilled: Array) -> Column:
    found, sought = known.peak != NO_PEAK, known.warp.restore(job.rows.rt)
    shapes = [
        _shape(plan, fit, row) if wanted else None
        for row, wanted in enumerate((fit.amount > 0) & (fit.looked_at > 0) & (found | backfilled))
    ]
    present = np.array([shape is not None for shape in shapes])
    state = np.where(fit.looked_at >= LEAST_LOOKED_AT, State.ABSENT, State.MISSING)
    state = np.where(present, np.where(found, State.DETECTED, State.BACKFILLED), state)
    profiles = Profiles.of(shapes)

    def shown(values: Array) -> Array:
        return np.where(present, values, np.nan)

    cells = Cells(
        state=state,
        peak=np.where(present, known.peak, NO_PEAK),
        rt_seconds=shown(fit.apex),
        area=np.full(len(state), np.nan),
        height=shown(np.maximum.reduceat(fit.profile, plan.offsets[:-1])),
        start_seconds=profiles.first_seconds,
        end_seconds=profiles.first_seconds
        + profiles.step_seconds * (np.diff(profiles.offsets) - 1),
        quality={
            "signal_to_noise": np.where(state != State.MISSING, fit.amount / fit.error, np.nan),
            "fit": shown(fit.agreement),
            "purity": shown(fit.purity),
            "retention_residual_seconds": shown(fit.apex - sought),
            "saturated": shown(fit.saturated.sum(axis=1) > 0),
        },
    )
    ions = IonHeights(fit.amount, fit.own_height, fit.own_variance, fit.others, fit.saturated)
    return Column(cells, profiles, ions)


def _shape(plan: Plan, fit: Fit, row: int) -> Profile | None:
    profile = fit.profile[plan.offsets[row] : plan.offsets[row + 1]]
    if not len(inside := np.flatnonzero(profile)):
        return None
    scans = slice(max(inside[0] - 1, 0), inside[-1] + 2)
    return even_profile(plan.times[plan.first[row] : plan.end[row]][scans], profile[scans])
