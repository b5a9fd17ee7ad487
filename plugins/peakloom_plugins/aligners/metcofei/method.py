"""Match within window 1, correct retention from those matches, and match within window 2."""

from __future__ import annotations

import numpy as np

from peakloom import NO_PEAK, Alignment, Context, Spectrum, Study, Warp
from peakloom_plugins.aligners.auto.warping import keep_rising, smooth_shift
from peakloom_plugins.aligners.metcofei import Settings
from peakloom_plugins.aligners.metcofei.matching import Limits, Pool, match_peaks
from peakloom_plugins.compiled import Array
from peakloom_plugins.match_factor import prepare
from peakloom_plugins.peak_shapes import size_of
from peakloom_plugins.processors.metcofei.identification import has_whole_masses

LANDMARK_SHARE = 0.5  # of the samples: a rarer row's time is too much its few members' own
JITTER_SECONDS = 0.5  # a landmark well within this of the curve is never taken for a stray
NO_IONS = Spectrum(np.empty(0), np.empty(0))


def align(study: Study, settings: Settings, context: Context) -> Alignment:
    pool, observed = _pool_of(study)
    samples = len(study.samples)
    leader, time, warps = np.arange(len(observed)), observed, (Warp(),) * samples
    for phase in range(settings.phases):
        context.progress(phase, settings.phases)
        window = settings.window2_seconds if phase else settings.window1_seconds
        limits = Limits(*map(float, (window, settings.align_tolerance_mz, settings.align_score)))
        leader = match_peaks(pool, time, samples, limits)
        warps, time = _correct(pool, observed, time, leader, samples)
    leaders, row = np.unique(leader, return_inverse=True)
    members = np.full((len(leaders), samples), NO_PEAK)
    members[row, pool.sample] = pool.position
    matched = float(np.mean(np.bincount(row)[row] > 1)) if len(row) else 0.0
    return Alignment(
        samples=study.names,
        members=members[np.argsort(time[leaders], kind="stable")],
        warps=warps,
        estimates={"matched_share": matched},
    )


def _pool_of(study: Study) -> tuple[Pool, Array]:
    """Where one sample has whole masses only, all are compared at nominal masses."""
    places = [
        (sample, position)
        for sample, peaks in enumerate(study.peak_lists)
        for position, peak in enumerate(peaks)
        if not peak.ignored
    ]
    peaks = [study.peak_lists[sample][position] for sample, position in places]
    spectra = [peak.spectrum or NO_IONS for peak in peaks]
    listed = ([peak.spectrum for peak in own if peak.spectrum] for own in study.peak_lists)
    nominal = any(own and all(map(has_whole_masses, own)) for own in listed)
    sample, position = np.array(places, np.int64).reshape(-1, 2).T.copy()
    pool = Pool(
        sample,
        position,
        np.array([*map(size_of, peaks)], float),
        prepare(((spectrum.mz, spectrum.intensity) for spectrum in spectra), nominal=nominal),
    )
    return pool, np.array([peak.rt_seconds for peak in peaks], float)


def _correct(
    pool: Pool, observed: Array, time: Array, leader: Array, samples: int
) -> tuple[tuple[Warp, ...], Array]:
    """Each sample's warp onto the mean times of the common rows, and all peaks' corrected times."""
    counts = np.bincount(leader)[leader]
    target = np.bincount(leader, time)[leader] / counts
    common = counts >= max(LANDMARK_SHARE * samples, 2)
    warps, corrected = [], observed.copy()
    starts = np.searchsorted(pool.sample, np.arange(samples + 1))
    for own in map(slice, starts[:-1], starts[1:]):
        knots, first = np.unique(observed[own][common[own]].round(3), return_index=True)
        warp = Warp()
        if len(knots):
            shift = smooth_shift(
                knots, target[own][common[own]][first] - knots, knots, JITTER_SECONDS
            )
            warp = Warp(knots, knots + keep_rising(knots, shift))
        warps.append(warp)
        corrected[own] = warp.correct(observed[own])
    return tuple(warps), corrected
