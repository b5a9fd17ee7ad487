"""How reading a raw run grows from 50 to 500 MB, and netCDF against a bare read of its arrays.

    python tests/benchmarks/reading_runs.py [IMPORTER...]

Each read has a process of its own, and its cost is counted from after the imports.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from pathlib import Path

import netCDF4
import numpy as np
from harness import print_table

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.raw_writers import WRITERS

import peakloom
from peakloom_plugins.importers.runs.andi import AndiImporter

MEGABYTES = (50, 500)
IONS_PER_SCAN, KINDS_OF_SCAN = 300, 50
REPEATS, QUICK_SECONDS = 3, 3.0
ARRAYS = ("scan_acquisition_time", "scan_index", "point_count", "mass_values", "intensity_values")


def scans(count):
    random = np.random.default_rng(1)
    spectra = [
        (
            np.sort(random.choice(np.arange(50.0, 500), IONS_PER_SCAN, replace=False)).tolist(),
            random.integers(1, 16_000, IONS_PER_SCAN).tolist(),
        )
        for _ in range(KINDS_OF_SCAN)
    ]
    return [(300 + scan / 20, *spectra[scan % KINDS_OF_SCAN]) for scan in range(count)]


def write(path, importer, megabytes, options):
    writer = WRITERS[importer]
    bytes_per_scan = len(b"".join(writer(scans(500), **options))) / 500
    with path.open("wb") as file:
        file.writelines(writer(scans(round(megabytes * 1e6 / bytes_per_scan)), **options))


def importer_read(path):
    """Without the summary and the choice of importer that `inspect` adds."""
    return AndiImporter().read(peakloom.Source(path), peakloom.NoSettings(), peakloom.Context())


def bare_read(path):
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        return [file[name][:] for name in ARRAYS]


def cost(read, path):
    """CPU seconds, and the growth of the peak memory in megabytes."""
    peakloom.list_plugins()  # loads them
    before, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    read(path)
    seconds = time.process_time() - started
    return seconds, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1000


def apart(function, *arguments):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def least_cost(read, path):
    """A slow read is tried once."""
    first = apart(cost, read, path)
    more = (REPEATS - 1) * (first[0] < QUICK_SECONDS)
    return min([first, *(apart(cost, read, path) for _ in range(more))])


def growth(path, format):
    costs = []
    for megabytes in MEGABYTES:
        apart(write, path, format, megabytes, {})
        costs.append(least_cost(peakloom.inspect, path))
    (small_seconds, small_memory), (seconds, memory) = costs
    return {
        f"CPU s, {MEGABYTES[1]} MB": seconds,
        "time ratio": seconds / small_seconds,
        "memory / file size": memory / MEGABYTES[1],
        "memory ratio": memory / small_memory,
    }


def against_bare_read(path, megabytes, **options):
    apart(write, path, "andi", megabytes, options)
    ours, bare = (least_cost(read, path)[0] for read in (importer_read, bare_read))
    return {"CPU s": ours, "bare read": bare, "ratio": ours / bare}


if __name__ == "__main__":
    formats = sys.argv[1:] or list(WRITERS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "run"
        print_table({format: growth(path, format) for format in formats})
        if "andi" in formats:
            rows = {f"classic, {size} MB": against_bare_read(path, size) for size in MEGABYTES}
            rows["record variables, 50 MB"] = against_bare_read(path, 50, unlimited=True)
            rows["netCDF-4, 50 MB"] = against_bare_read(path, 50, format="NETCDF4")
            print_table(rows)
