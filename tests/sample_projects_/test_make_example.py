import csv

import numpy as np
import pytest

import peakloom
from peakloom_example.compounds import alkane
from peakloom_example.runs import Elution, Instrument, simulate_scans
from peakloom_example.study import make_example
from peakloom_plugins.importers.msp.importer import MspImporter
from peakloom_plugins.importers.runs.andi import AndiImporter
from peakloom_plugins.importers.sheet import SheetImporter


def read(importer, path):
    return importer.read(peakloom.Source(path), importer.settings(), peakloom.Context())


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    out = tmp_path_factory.mktemp("exemple é")
    return out, make_example(out, replicates=1)


def test_the_study_is_readable_and_called_simulated(example):
    out, _ = example
    samples = read(SheetImporter(), out / "samples.csv").samples
    assert [sample.type for sample in samples] == ["sample", "sample", "blank", "ladder"]
    assert {sample.name for sample in samples} == {path.stem for path in out.glob("runs/*.cdf")}
    entries = read(MspImporter(), out / "library.msp").library.entries
    assert entries and all(entry.ri for entry in entries)
    assert all(item.name.lower().startswith("simulated") for item in [*samples, *entries])


def test_the_truth_describes_the_runs(example):
    out, samples = example
    with (out / "answers" / "truth.csv").open(encoding="utf-8") as file:
        truth = [row for row in csv.DictReader(file) if row["sample"] == samples[-1].name]
    run = read(AndiImporter(), out / "runs" / f"{samples[-1].name}.cdf").run
    assert len(truth) == 12
    for row in truth:
        near = abs(run.rt_seconds - float(row["rt_seconds"])) < 8
        trace = run.ion_current(int(row["base_mz"]) - 0.5, int(row["base_mz"]) + 0.5)[near]
        assert np.trapezoid(trace, run.rt_seconds[near]) == pytest.approx(int(row["area"]), 0.02)


def test_groups_differ_and_compounds_overlap(example):
    _, (control, treated, blank, _) = example
    in_control, in_treated, in_blank = (
        {elution.compound.name for elution in sample.elutions}
        for sample in (control, treated, blank)
    )
    assert in_control - in_treated and in_treated - in_control
    assert in_blank and in_blank < in_control
    assert (np.diff([elution.rt_seconds for elution in control.elutions]) < 2).sum() >= 3


def test_the_seed_fixes_every_byte(example, tmp_path):
    out, _ = example
    make_example(tmp_path, replicates=1)
    for path in out.rglob("*.*"):
        assert path.read_bytes() == (tmp_path / path.relative_to(out)).read_bytes()


@pytest.mark.parametrize("tail_seconds", [0, 0.05, 2])
def test_a_peak_has_the_stated_apex_and_area(tail_seconds):
    quiet = Instrument(0, 60, 0.05, noise=0, shot_noise=0, threshold=0, bleed=0)
    elution = Elution(alkane(12), 20, 1e7, tail_seconds=tail_seconds)
    run = peakloom.Run(**vars(simulate_scans([elution], quiet, np.random.default_rng(0))))
    trace = run.ion_current(56.5, 57.5)
    assert run.rt_seconds[trace.argmax()] == pytest.approx(20)
    assert trace.sum() * 0.05 == pytest.approx(1e7, rel=1e-4)


def test_an_alkane_has_its_series_and_molecular_ion():
    ions = alkane(12).ions
    assert ions[57] == 1 > ions[71] > ions[85] > ions[99] and ions[170] > 0.02
