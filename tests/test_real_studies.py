"""With no settings, real studies give their largest peaks, and agree with other programs."""

import csv
import re
from functools import cache

import numpy as np
import pytest
from scipy.signal import find_peaks
from support.real_studies import agreement_with_vendor, rows_for_reported_peaks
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


@pytest.fixture(scope="module")
def processed(tmp_path_factory):
    """The folder with the project and results of these inputs. Each study is processed once."""

    @cache
    def processed(*inputs):
        folder = tmp_path_factory.mktemp("real")
        words = ["run", *inputs, "--project", folder / "p.peakloom", "--out", folder / "out"]
        printed = CliRunner().invoke(app, [*map(str, words), "--jobs", "1"])
        assert printed.exit_code == 0, printed.stderr
        return folder

    return processed


def table_in(folder):
    with peakloom.Project(folder / "p.peakloom") as project:
        return project.result().table


def measured_cells(runs, folder):
    """For each sample, the time, the area and the measured m/z of each cell with an area."""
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
def test_the_largest_peaks_are_in_the_table(shared, processed, study):
    runs = shared / "data/studies" / study / "runs"
    cells, peaks = measured_cells(runs, processed(runs)), largest_peaks(runs)
    assert len(peaks) == LARGEST
    missed = [
        f"{sample}, {start:.1f} to {end:.1f} s"
        for sample, run, start, end in peaks
        if not is_in_table(cells[sample], run, start, end)
    ]
    assert not missed


def test_every_peak_that_the_vendor_reports_is_in_the_table(shared, processed):
    runs = shared / "data/studies/kinetics/runs"
    apexes = {
        name: np.array(cells)[:, 0] for name, cells in measured_cells(runs, processed(runs)).items()
    }
    reported = [
        (report.parent.stem, 60 * float(minutes))
        for report in sorted(runs.glob("*/RESULTS.CSV"))
        for minutes in re.findall(r"^\d+=, *\d+, *([\d.]+),", report.read_text(), re.MULTILINE)
    ]
    assert len({round(seconds / 3) for _, seconds in reported}) >= 4
    missed = [(name, time) for name, time in reported if np.abs(apexes[name] - time).min() > 1]
    assert not missed


def test_areas_follow_the_vendors(shared, processed):
    runs = shared / "data/studies/kinetics/runs"
    r_squared = agreement_with_vendor(table_in(processed(runs)), runs)
    assert min(r_squared[6.06], r_squared[10.29]) >= 0.99
    assert min(r_squared[6.30], r_squared[10.16]) >= 0.98


def test_each_standard_has_one_row_despite_long_tails(shared, processed):
    study = shared / "data/studies/standard-mix"
    table = table_in(processed(*study.glob("*.CDF")))
    assert list(rows_for_reported_peaks(table, study / "amdis_report.csv").values()) == [1] * 12


def test_overloaded_glucose_has_one_row_with_its_traces_in_the_blanks(shared, processed):
    table = table_in(processed(shared / "data/studies/tms-media/runs"))
    sugars = [
        row
        for row, feature in enumerate(table.features)
        if 1021 < feature.rt_seconds < 1028
        and feature.spectrum.intensity[np.round(feature.spectrum.mz) == 319].sum() > 200
    ]
    (row,) = sugars
    assert table.cells.area[row, [name.startswith("M_") for name in table.samples]].min() > 1e7
