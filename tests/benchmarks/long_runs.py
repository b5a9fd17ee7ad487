"""What one very long run costs beside its parts, and the memory of accurate-mass runs."""

import csv
import shutil
import sys
import tempfile
from pathlib import Path

import harness
import netCDF4
import numpy as np

JOINED, REPEATS = 10, 3
SCANS, COMPOUNDS, IONS, STRAYS = 6000, 250, 40, 55
VARIABLES = ("scan_acquisition_time", "point_count", "mass_values", "intensity_values")
FIND_PEAKS = """
import sys, peakloom
from peakloom_plugins.processors.auto import AutoProcessor, Settings
for path in sys.argv[1:]:
    AutoProcessor().find_peaks(peakloom.inspect(path).reading.run, Settings(), peakloom.Context())
"""


def write_run(path, times, counts, mz, intensity):
    path.parent.mkdir(exist_ok=True)
    with netCDF4.Dataset(path, "w", format="NETCDF3_CLASSIC") as file:
        file.createDimension("scan_number", len(times))
        file.createDimension("point_number", len(mz))
        counts = np.int32(counts)
        arrays = dict(zip(VARIABLES, (times, counts, mz, intensity), strict=True))
        for name, values in (arrays | {"scan_index": counts.cumsum(dtype="i4") - counts}).items():
            dimension = "point_number" if name.endswith("values") else "scan_number"
            file.createVariable(name, values.dtype, (dimension,))[:] = values


def join_runs(paths, out):
    parts, clock = [], 0.0
    for path in paths:
        with netCDF4.Dataset(path) as file:
            times, *rest = (np.asarray(file[name][:]) for name in VARIABLES)
        parts.append((times - times[0] + clock, *rest))
        clock += (times[-1] - times[0]) * len(times) / (len(times) - 1)
    write_run(out, *map(np.concatenate, zip(*parts, strict=True)))


def write_accurate_run(path, seed):
    """Every ion has a mass of its own, and each scan holds stray readings too."""
    shared, rng = np.random.default_rng(0), np.random.default_rng(seed)
    times = 300 + 0.2 * np.arange(SCANS)
    scans, mz = [np.repeat(np.arange(SCANS), STRAYS)], [rng.uniform(50, 500, SCANS * STRAYS)]
    intensity = [rng.uniform(100, 200, SCANS * STRAYS)]
    for apex in np.linspace(310, times[-1] - 10, COMPOUNDS):
        masses, heights = shared.uniform(50, 500, IONS), 10 ** shared.uniform(3, 6.5, IONS)
        near = np.flatnonzero(np.abs(times - apex) < 8)
        signal = rng.poisson(np.outer(np.exp(-0.5 * (times[near] - apex) ** 2), heights) / 5) * 5
        scan, ion = np.nonzero(signal >= 100)
        scans.append(near[scan])
        mz.append(masses[ion] * (1 + 3e-6 * rng.normal(size=len(ion))))
        intensity.append(signal[scan, ion])
    scans, mz, intensity = map(np.concatenate, (scans, mz, intensity))
    order = np.lexsort((mz, scans))
    write_run(path, times, np.bincount(scans), mz[order], np.float32(intensity[order]))


def measure(runs, jobs=1):
    outs = [runs.with_name(f"{runs.name}-{jobs}-{repeat}") for repeat in range(REPEATS)]
    tries = (harness.peakloom_run(runs, out, "--jobs", jobs) for out in outs)
    cost = min(tries, key=lambda cost: cost.cpu_seconds)
    with (outs[0] / "features.csv").open(encoding="utf-8") as table:
        rows = sum(1 for _ in csv.DictReader(table))
    return {
        "CPU s": cost.cpu_seconds,
        "wall s": cost.wall_seconds,
        "MB": round(cost.peak_megabytes),
        "rows": rows,
    }


def peak_finding_seconds(runs):
    command = sys.executable, "-c", FIND_PEAKS, *runs.iterdir()
    return min(harness.timed(*command).cpu_seconds for _ in range(REPEATS))


def copied(paths, folder):
    folder.mkdir()
    for path in paths:
        shutil.copy(path, folder)
    return folder


if __name__ == "__main__":
    harness.require_shared()
    wines = sorted((harness.DATA / "studies" / "wine").rglob("*.[cC][dD][fF]"))[:JOINED]
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        join_runs(wines, work / "joined" / "joined.cdf")
        for seed in (1, 2):
            write_accurate_run(work / "accurate" / f"{seed}.cdf", seed)
        size = (work / "accurate" / "1.cdf").stat().st_size / 2**20
        with netCDF4.Dataset(wines[0]) as file:
            times, counts, mz, intensity = (np.asarray(file[name][:]) for name in VARIABLES)
        first = slice(counts[:600].sum())
        for sample in "ab":
            write_run(
                work / "tiny" / f"{sample}.cdf",
                times[:600],
                counts[:600],
                mz[first],
                intensity[first],
            )
        for runs in (work / "accurate", copied(wines[:2], work / "two")):
            harness.peakloom_run(runs, work / f"compiling-{runs.name}")
        costs = {
            "start-up: two runs of 600 scans": (start := measure(work / "tiny")),
            "one wine": (one := measure(copied(wines[:1], work / "one"))),
            "ten wines apart": (apart := measure(copied(wines, work / "apart"))),
            "ten wines joined": (joined := measure(work / "joined")),
            "ten wines joined, two cores": measure(work / "joined", 2),
            f"two accurate-mass runs of {size:.1f} MB": (accurate := measure(work / "accurate")),
        }
        finding = peak_finding_seconds(work / "joined") / peak_finding_seconds(work / "apart")
    harness.print_table(costs)
    print(f"\nCPU time, joined / apart: {joined['CPU s'] / apart['CPU s']:.2f}")
    print(f"The same, to the peak lists only: {finding:.2f}")
    print(f"Memory, joined / one: {joined['MB'] / one['MB']:.2f}")
    print(
        f"Accurate masses, memory past start-up / file: {(accurate['MB'] - start['MB']) / size:.1f}"
    )
