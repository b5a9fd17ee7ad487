"""Ions that peak together and in one shape are a candidate compound."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, bare_kernel, kernel
from peakloom_plugins.processors.auto.components import Components, empty_profiles
from peakloom_plugins.traces.ion_peaks import IonPeaks
from peakloom_plugins.traces.scene import Scene

APEX_SCATTER_WIDTHS = 0.025  # of one compound's apexes, over and above noise
APEX_SCATTER_SCANS = 0.05
AGREEMENT = 3.0  # apexes within this many deviations are one compound's
RESOLUTION_WIDTHS = 0.18  # closer apexes cannot be told apart, however strong
RESOLUTION_SCANS = 0.7
WIDTH_RATIO = 1.35  # a model ion is at most this much wider or narrower than the seed
ENOUGH_SNR = 60.0  # past this, a seed is chosen for its sharpness alone
WIDEST = 8.0  # times the local width: a wider hump is background, unless it stands quite clear
QUITE_CLEAR = 0.8
DWARFED = 30.0
LONE_ION_SNR = 30.0  # an ion this strong may stand for a compound on its own
FRONT_HALF_WIDTHS, TAIL_HALF_WIDTHS = 4.0, 6.0  # the least reach of a profile
LONGEST_TAIL_WIDTHS = 15.0
STRETCH_SCANS = 16


def find_candidates(peaks: IonPeaks, scene: Scene, min_ions: Array) -> Components:
    ions, scans = scene.excess.shape
    usual = scene.width_scans[np.round(peaks.apex).astype(int)]
    width = peaks.left + peaks.right
    clear = (peaks.clearance > QUITE_CLEAR) & (peaks.snr > LONE_ION_SNR / 2)
    plausible = ((width < WIDEST * usual) | clear) & (width > 0.4 * usual)
    peaks, width, usual = peaks.take(plausible), width[plausible], usual[plausible]
    saturated = peaks.height > 0.6 * scene.top
    merit = (
        np.minimum(peaks.snr, ENOUGH_SNR) * peaks.clearance**2 / np.maximum(width / usual, 1) ** 2
    )
    merit = np.where(saturated, merit / 4, merit) + 1e-3 * np.log(peaks.snr)
    error = np.hypot(peaks.apex_error, APEX_SCATTER_WIDTHS * width + APEX_SCATTER_SCANS)
    error = np.where(saturated, np.maximum(width / 8, error), error)
    seed_of = _gather(peaks.apex, error, width, peaks.height, np.argsort(-merit, kind="stable"))

    count = np.bincount(seed_of, minlength=len(seed_of))
    enough = count >= min_ions[peaks.apex.astype(int)]
    seeds = np.flatnonzero(enough | ((count > 0) & (peaks.snr > LONE_ION_SNR)))
    ratio = width / width[seed_of]
    alike = (ratio < WIDTH_RATIO) & (ratio > 1 / WIDTH_RATIO)
    alike &= np.abs(peaks.apex - peaks.apex[seed_of]) <= AGREEMENT * np.hypot(error, error[seed_of])
    members = np.flatnonzero(alike & np.isin(seed_of, seeds))
    owner = np.searchsorted(seeds, seed_of[members])
    model = np.zeros((len(seeds), ions), np.float32)
    model[owner, peaks.ion[members]] = peaks.height[members]

    apex, left, right = peaks.apex[seeds], peaks.left[seeds], peaks.right[seeds]
    half = np.maximum(usual[seeds], width[seeds]) / 2
    first = apex - FRONT_HALF_WIDTHS * np.maximum(left, half)
    last = apex + TAIL_HALF_WIDTHS * np.maximum(right, half)
    np.minimum.at(first, owner, np.maximum(peaks.first[members], (2 * first - apex)[owner]))
    longest = apex + LONGEST_TAIL_WIDTHS * 2 * half
    np.maximum.at(last, owner, np.minimum(peaks.last[members], longest[owner]))
    first = np.maximum(first, 0).astype(np.int64)
    end = np.minimum(last + 2, scans).astype(np.int64)
    profiles = empty_profiles(end - first)
    spectrum, unknown = np.zeros_like(model), np.ones_like(model)
    return Components(apex, left, right, first, end, model, spectrum, unknown, *profiles)


@kernel
def _gather(apex: Array, error: Array, width: Array, height: Array, order: Array) -> Array:
    """Give each ion peak a seed. In `order`, a peak that agrees with no seed becomes one.

    The peaks are in order of time. A seed is listed under each stretch of scans that it reaches.
    """
    seed_of, stretches = (
        np.full(len(apex), -1),
        int(apex[-1] / STRETCH_SCANS) + 1 if len(apex) else 0,
    )
    links = 0
    for peak in range(len(apex)):
        links += int(width[peak] / STRETCH_SCANS) + 2
    latest, linked, earlier = (
        np.full(stretches, -1),
        np.empty(links, np.int64),
        np.empty(links, np.int64),
    )
    count = 0
    for peak in order:
        nearest, link = np.inf, latest[int(apex[peak] / STRETCH_SCANS)]
        while link >= 0:
            seed, link = linked[link], earlier[link]
            gap = abs(apex[peak] - apex[seed])
            if (
                gap <= nearest
                and gap < 0.5 * width[seed]
                and _comparable(width, height, peak, seed)
            ):
                allowed = AGREEMENT * np.sqrt(error[peak] ** 2 + error[seed] ** 2)
                if gap < max(allowed, RESOLUTION_WIDTHS * width[seed], RESOLUTION_SCANS):
                    nearest, seed_of[peak] = gap, seed
        if seed_of[peak] < 0:
            seed_of[peak] = peak
            first = max(int((apex[peak] - width[peak] / 2) / STRETCH_SCANS), 0)
            last = min(int((apex[peak] + width[peak] / 2) / STRETCH_SCANS), stretches - 1)
            for stretch in range(first, last + 1):
                linked[count], earlier[count], latest[stretch] = peak, latest[stretch], count
                count += 1
    return seed_of


@bare_kernel
def _comparable(width: Array, height: Array, peak: int, seed: int) -> bool:
    """A narrow ripple must not take in a peak that dwarfs it."""
    return bool(width[peak] < WIDTH_RATIO * width[seed] or height[peak] < DWARFED * height[seed])
