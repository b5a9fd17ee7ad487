"""The quirks of real acquisitions, as changes to a run."""

from dataclasses import replace

import numpy as np

from peakloom import Run, nominal_mass


def scans_of(run):
    return [(time, run.scan(n).mz, run.scan(n).intensity) for n, time in enumerate(run.rt_seconds)]


def run_of(scans):
    times, masses, intensities = zip(*sorted(scans, key=lambda scan: scan[0]), strict=True)
    return Run(
        rt_seconds=np.array(times),
        offsets=np.cumsum([0, *map(len, masses)]),
        mz=np.concatenate(masses).astype(np.float32),
        intensity=np.concatenate(intensities).astype(np.float32),
    )


def keeping(run, wanted):
    """Only the points for which `wanted(seconds, mz)` holds."""
    kept = wanted(np.repeat(run.rt_seconds, np.diff(run.offsets)), run.mz)
    offsets = np.append(0, np.cumsum(kept))[run.offsets]
    return replace(run, offsets=offsets, mz=run.mz[kept], intensity=run.intensity[kept])


def without_scans(run, start, end):
    return run_of([scan for scan in scans_of(run) if not start < scan[0] < end])


def with_empty_scans(run, start, end):
    return keeping(run, lambda seconds, _: (seconds <= start) | (seconds >= end))


def with_placeholders(run, start, end):
    """Empty scans at time 0 stand for those between the two times."""
    nothing = (0.0, np.empty(0), np.empty(0))
    return run_of([nothing if start < scan[0] < end else scan for scan in scans_of(run)])


def with_rounded_times(run, step=0.6):
    return replace(run, rt_seconds=(run.rt_seconds / step).round() * step)


def with_dropouts(run, every=23):
    return keeping(run, lambda seconds, _: ~np.isin(seconds, run.rt_seconds[7::every]))


def selected(scan, ions, rng):
    """A selected-ion scan, with a background that rises with the mass."""
    time, mz, intensity = scan
    ions = np.array(ions, float)
    signal = np.array([intensity[nominal_mass(mz) == ion].sum() for ion in ions])
    return time, ions, signal + rng.poisson(5 * ions)


def with_interleaved_sim(run, ions):
    rng, scans = np.random.default_rng(0), scans_of(run)
    half = np.diff(run.rt_seconds)[0] / 2
    return run_of([*scans, *(selected((t + half, mz, y), ions, rng) for t, mz, y in scans)])


def as_sim(run, groups):
    """`groups` maps the time at which each list of ions starts to that list."""
    rng = np.random.default_rng(0)
    current = lambda time: groups[max(start for start in groups if start <= time)]  # noqa: E731
    return run_of([selected(scan, current(scan[0]), rng) for scan in scans_of(run)])


def in_two_windows(run, cut):
    """Scans that take turns between the masses below `cut` and those above."""
    half = np.diff(run.rt_seconds)[0] / 2
    low = [(t, mz[mz < cut], y[mz < cut]) for t, mz, y in scans_of(run)]
    return run_of([*low, *((t + half, mz[mz > cut], y[mz > cut]) for t, mz, y in scans_of(run))])


def with_accurate_masses(run, scatter_ppm, offset_ppm=0.0, from_seconds=0.0):
    seconds = np.repeat(run.rt_seconds, np.diff(run.offsets))
    error = np.random.default_rng(0).normal(offset_ppm * (seconds >= from_seconds), scatter_ppm)
    return replace(run, mz=(nominal_mass(run.mz) * 1.0004 + 0.0123) * (1 + 1e-6 * error))
