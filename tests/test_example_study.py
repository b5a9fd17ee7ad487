"""The main job, with the built-in plugins, on the simulated example study."""

import csv
import shutil

import numpy as np
import pytest

import peakloom
from peakloom_example.runs import Scans, write_andi
from peakloom_example.study import make_example


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    make_example(folder)
    process(folder, folder / "runs", "first")
    return folder


def process(folder, inputs, name, **options):
    project, sheet = folder / f"{name}.peakloom", folder / "samples.csv"
    return peakloom.run(inputs, project=project, samples=sheet, out=folder / name, **options)


def exported(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_the_table_matches_the_truth(example):
    with (example / "answers" / "truth.csv").open(encoding="utf-8") as file:
        truth = list(csv.DictReader(file))
    with peakloom.Project(example / "first.peakloom") as project:
        table = project.result().table
    truth = [row for row in truth if row["sample"] in table.samples]  # not the alkanes
    names = [row["compound"] for row in sorted(truth, key=lambda row: float(row["ri"]))]
    names = list(dict.fromkeys(names))
    times, areas = np.full((2, len(names), len(table.samples)), np.nan)
    for row in truth:
        cell = names.index(row["compound"]), table.samples.index(row["sample"])
        times[cell], areas[cell] = float(row["rt_seconds"]), float(row["area"])

    np.testing.assert_allclose(table.cells.rt_seconds, times, atol=0.5)
    assert (table.cells.state[np.isnan(areas)] == peakloom.State.ABSENT).all()
    ratio = table.cells.area / areas
    error = np.abs(ratio / np.nanmedian(ratio, axis=1, keepdims=True) - 1)
    assert np.nanquantile(error, 0.9) < 0.03


def test_neither_the_order_of_files_nor_the_number_of_jobs_changes_a_byte(example):
    runs = sorted((example / "runs").iterdir())
    np.random.default_rng(0).shuffle(runs)
    process(example, runs, "shuffled", jobs=2)
    assert exported(example / "shuffled") == exported(example / "first")


def test_a_second_run_recomputes_nothing(example):
    report = process(example, example / "runs", "first")
    assert (report.processed, report.tabulated) == ((), False)


def test_adding_a_run_gives_the_table_of_a_fresh_start_without_the_other_raw_files(example):
    copies = shutil.copytree(example / "runs", example / "copies")
    *earlier, last = sorted(copies.iterdir())
    peakloom.run(earlier, project=example / "grown.peakloom")
    for run in earlier:
        run.unlink()
    assert process(example, last, "grown").processed == (last.stem,)
    assert exported(example / "grown") == exported(example / "first")


def test_a_first_run_that_reads_nothing_leaves_no_project(example, tmp_path):
    (tmp_path / "cut.cdf").write_bytes(next((example / "runs").iterdir()).read_bytes()[:9000])
    with pytest.raises(peakloom.PeakloomError, match="No sample could be processed"):
        peakloom.run(tmp_path, project=tmp_path / "study.peakloom")
    assert [file.name for file in tmp_path.iterdir()] == ["cut.cdf"]


def test_a_batch_shifted_by_half_a_minute_and_a_flat_run_change_no_row(example, tmp_path):
    for n, file in enumerate(sorted((example / "runs").glob("*_[1-4].cdf"))):
        run = peakloom.inspect(file).reading.run
        arrays = run.rt_seconds + 30 * (n % 4 > 1), run.offsets, run.mz, run.intensity
        write_andi(tmp_path / file.name, Scans(*arrays))
    write_andi(tmp_path / "flat.cdf", Scans(*arrays[:3], np.full_like(run.intensity, 100)))
    peakloom.run(tmp_path, project=tmp_path / "study.peakloom")
    with peakloom.Project(tmp_path / "study.peakloom") as shifted:
        areas = shifted.result().table.cells.area
    with peakloom.Project(example / "first.peakloom") as original:
        np.testing.assert_allclose(areas[:, 1:], original.result().table.cells.area[:, 1:], 0.02)
    assert np.isnan(areas[:, 0]).all()
