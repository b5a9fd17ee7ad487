"""A small simulated study with its true table. The last sample is flat, and has no peaks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from peakloom.analysis.settings import StatisticsSettings
from peakloom.analysis.statistics import analyse
from peakloom.model import (
    NO_PEAK,
    Alignment,
    Cells,
    Confidence,
    Feature,
    FeatureTable,
    Peak,
    PeakList,
    Profile,
    Profiles,
    Result,
    Run,
    Sample,
    Spectrum,
    State,
    Study,
)
from peakloom.model.arrays import Floats, Integers
from peakloom.model.table import MEASURES
from peakloom.numerics import integrate

GROUPS = "control", "control", "treated", "treated"
SCAN_SECONDS = 0.25
TIMES = np.arange(300, 480, SCAN_SECONDS)
APEXES = np.arange(320.0, 470, 20)
MASSES = np.arange(50.0, 150)
IONS = 12
SIGMA_SECONDS, REACH_SECONDS = 1.0, 4.0
BACKGROUND, HEIGHT = 50, 1e5  # counts


def simulated_result() -> Result:
    rng = np.random.default_rng(0)
    spectra = [_spectrum(rng) for _ in APEXES]
    samples = [Sample(name=f"sample_{n}", group=g) for n, g in enumerate((*GROUPS, None), start=1)]
    found = [
        [_peak(t + rng.normal(0, 0.2), s, rng) for t, s in zip(APEXES, spectra, strict=True)]
        for _ in GROUPS
    ]
    runs = [*(_run(peaks, rng) for peaks in found), _run([], None)]
    members = np.repeat(np.arange(len(APEXES))[:, None], len(samples), axis=1)
    members[:, -1] = members[-1, 0] = NO_PEAK
    found[0][-1] = replace(found[0][-1], ignored=True)
    lists = [PeakList(tuple(peaks)) for peaks in (*found, [])]
    study = Study(samples=samples, peak_lists=lists, runs=runs)
    alignment = Alignment(samples=study.names, members=members)
    result = Result(study=study, alignment=alignment, table=_table(study, members, spectra))
    return replace(result, statistics=analyse(result, StatisticsSettings()))


def _spectrum(rng: np.random.Generator) -> Spectrum:
    shares = rng.uniform(0.2, 1, IONS) ** 2
    return Spectrum(rng.choice(MASSES, IONS, replace=False), shares / shares.max())


def _index(seconds: float) -> float:
    return 3 * seconds


def _bell(times: Floats, apex: float) -> Floats:
    return np.asarray(np.exp(-0.5 * ((times - apex) / SIGMA_SECONDS) ** 2))


def _peak(apex: float, spectrum: Spectrum, rng: np.random.Generator) -> Peak:
    height, times = HEIGHT * rng.lognormal(0, 0.2), TIMES[abs(TIMES - apex) <= REACH_SECONDS]
    profile = Profile(float(times[0]), SCAN_SECONDS, height * _bell(times, apex))
    return Peak(
        rt_seconds=apex,
        area=float(integrate(Profiles.of([profile]), times[:1], times[-1:])[0]),
        height=height,
        spectrum=Spectrum(spectrum.mz, height * spectrum.intensity),
        quant_mz=spectrum.base_mz,
        mz=spectrum.base_mz,
        ri=_index(apex),
        start_seconds=float(times[0]),
        end_seconds=float(times[-1]),
        profile=profile,
    )


def _run(peaks: list[Peak], rng: np.random.Generator | None) -> Run:
    signal = np.full((len(TIMES), len(MASSES)), float(BACKGROUND))
    for peak in peaks:
        assert peak.spectrum is not None
        ions = np.searchsorted(MASSES, peak.spectrum.mz)
        signal[:, ions] += np.outer(_bell(TIMES, peak.rt_seconds), peak.spectrum.intensity)
    return Run(
        rt_seconds=TIMES,
        offsets=np.arange(len(TIMES) + 1) * len(MASSES),
        mz=np.tile(MASSES, len(TIMES)),
        intensity=np.ravel(rng.poisson(signal) if rng else signal).astype(float),
    )


def _table(study: Study, members: Integers, spectra: list[Spectrum]) -> FeatureTable:
    features = [
        Feature(
            number=number,
            name=f"Simulated compound {number}",
            confidence=Confidence.HIGH,
            rt_seconds=float(apex),
            ri=_index(float(apex)),
            spectrum=spectrum,
            quant_mz=spectrum.base_mz,
        )
        for number, (apex, spectrum) in enumerate(zip(APEXES, spectra, strict=True), start=1)
    ]
    columns, profiles = [], []
    for peaks, positions in zip(study.peak_lists, members.T, strict=True):
        state = np.where(positions == NO_PEAK, State.MISSING, State.DETECTED)
        measures = {name: np.append(peaks.values(name), np.nan)[positions] for name in MEASURES}
        columns.append(Cells(state=state, peak=positions, quality={}, **measures))
        profiles.append(
            Profiles.of([None if p == NO_PEAK else peaks[p].profile for p in positions])
        )
    return FeatureTable.from_columns(study.names, features, columns, profiles)
