"""With no settings, real studies give a table that has their largest peaks."""

import csv
import re

import numpy as np
import pytest
from scipy.signal import find_peaks
from typer.testing import CliRunner

import peakloom
from peakloom.cli.commands import app

LARGEST = 20
# A cell is measured on one ion, which may be a minor one, and may share it with a neighbour.
LEAST_SHARE_OF_ION, LEAST_SHARE_OF_TOTAL = 0.25, 0.002
MEASURED = ("detected", "backfilled")


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def measured_cells(runs, folder):
    """For each sample, the time, the area and the measured m/z of each cell with an area."""
    words = ["run", runs, "--project", folder / "p.peakloom", "--out", folder / "out", "--jobs", 1]
    printed = CliRunner().invoke(app, list(map(str, words)))
    assert printed.exit_code == 0, printed.stderr
    masses = {row["feature"]: row["quant_mz"] for row in rows_of(folder / "out/features.csv")}
    cells = {path.stem: [] for path in runs.iterdir()}
    for cell in rows_of(folder / "out/cells.csv"):
        if cell["state"] in MEASURED and float(cell["area"]) > 0:
            values = cell["rt_seconds"], cell["area"], masses[cell["feature"]]
            cells[cell["sample"]].append(tuple(map(float, values)))
    return cells


def is_in_table(cells, run, start, end):
    """Whether a cell holds this peak, rather than a trace of it or a small neighbour."""
    inside = (run.rt_seconds >= start) & (run.rt_seconds <= end)
    step = np.median(np.diff(run.rt_seconds))
    whole = run.total_ion_current()[inside].sum() * step
    for seconds, area, mz in cells:
        if start <= seconds <= end:
            ion = run.ion_current(mz - 0.35, mz + 0.65)[inside].sum() * step
            if area >= max(LEAST_SHARE_OF_ION * ion, LEAST_SHARE_OF_TOTAL * whole):
                return True
    return False


def largest_peaks(runs):
    """The most prominent peaks of the total ion current, each in the run where it is largest.

    A peak is its sample, its run, and the times between which it stands above half its height.
    """
    found = []
    for path in sorted(runs.iterdir()):
        run = peakloom.inspect(path).reading.run
        _, shapes = find_peaks(run.total_ion_current(), prominence=0, width=0)
        start, end = (
            np.interp(shapes[side], np.arange(len(run)), run.rt_seconds)
            for side in ("left_ips", "right_ips")
        )
        for prominence, *bounds in zip(shapes["prominences"], start, end, strict=True):
            found.append((prominence, (path.stem, run, *bounds)))
    largest = []
    for _, (sample, run, start, end) in sorted(found, key=lambda peak: -peak[0]):
        if all(end < other_start or other_end < start for *_, other_start, other_end in largest):
            largest.append((sample, run, start, end))
        if len(largest) == LARGEST:
            break
    return largest


@pytest.mark.parametrize("study", ["eley-geco", "tms-media"])
def test_the_largest_peaks_are_in_the_table(shared, tmp_path, study):
    runs = shared / "data/studies" / study / "runs"
    cells, peaks = measured_cells(runs, tmp_path), largest_peaks(runs)
    assert len(peaks) == LARGEST
    missed = [
        f"{sample}, {start:.1f} to {end:.1f} s"
        for sample, run, start, end in peaks
        if not is_in_table(cells[sample], run, start, end)
    ]
    assert not missed


def test_every_peak_that_the_vendor_reports_is_in_the_table(shared, tmp_path):
    runs = shared / "data/studies/kinetics/runs"
    apexes = {name: np.array(cells)[:, 0] for name, cells in measured_cells(runs, tmp_path).items()}
    reported = [
        (report.parent.stem, 60 * float(minutes))
        for report in sorted(runs.glob("*/RESULTS.CSV"))
        for minutes in re.findall(r"^\d+=, *\d+, *([\d.]+),", report.read_text(), re.MULTILINE)
    ]
    assert len({round(seconds / 3) for _, seconds in reported}) >= 4
    missed = [(name, time) for name, time in reported if np.abs(apexes[name] - time).min() > 1]
    assert not missed
