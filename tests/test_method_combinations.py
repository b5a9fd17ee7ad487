"""Every installed method with every other, on a small simulated study."""

from itertools import cycle, islice

import numpy as np
import pytest
from support.simulated import compounds
from support.toy_study import Recorder

import peakloom
from peakloom import Aligner, Need, Processor, Quantifier, Reviser
from peakloom.extensions.registry import Registry
from peakloom_example.runs import Elution, Instrument, simulate_scans, write_andi

REGISTRY = Registry.installed()
PROCESSORS, ALIGNERS, REVISERS, QUANTIFIERS = map(
    REGISTRY.all, (Processor, Aligner, Reviser, Quantifier)
)
TIMES = 112 + 13 * np.arange(6)
SHIFTS = np.array([0, 0.4, -0.3])
# With few peaks of noise, even an aligner that sees only times can get every row right.
QUIET = Instrument(100, 190, threshold=150, bleed=0)
AMOUNTS = np.array([1, 2, 1.5])


def name_of(plugin):
    return f"{plugin.kind}-{plugin.name}"


def chosen(*plugins):
    return {plugin.kind: plugin.name for plugin in plugins if plugin}


def later_steps(turn):
    """Every reviser and every quantifier. To stay quick, which two meet depends on the turn."""
    revisers = [None, *REVISERS]
    pairs = zip(islice(cycle(revisers), turn, None), cycle(QUANTIFIERS))
    return islice(pairs, max(len(revisers), len(QUANTIFIERS)))


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for n, (shift, amount) in enumerate(zip(SHIFTS, AMOUNTS, strict=True)):
        mixture = zip(compounds(len(TIMES)), TIMES + shift, strict=True)
        elutions = [Elution(compound, seconds, 3e5 * amount) for compound, seconds in mixture]
        scans = simulate_scans(elutions, QUIET, np.random.default_rng(n))
        write_andi(folder / f"s{n}.cdf", scans)
    return folder


def test_every_plugin_loads():
    assert REGISTRY.failures == []


@pytest.mark.parametrize("aligner", ALIGNERS, ids=name_of)
@pytest.mark.parametrize("processor", PROCESSORS, ids=name_of)
def test_each_combination_finds_every_compound_and_its_amounts(runs, processor, aligner):
    path, offered = runs.with_suffix(".peakloom"), processor.gives | {Need.RAW_SIGNAL}
    if offered & {Need.MZ, Need.SPECTRA}:
        offered |= {Need.MASSES}
    for reviser, quantifier in later_steps(PROCESSORS.index(processor) + ALIGNERS.index(aligner)):
        methods = chosen(processor, aligner, reviser, quantifier)
        if not all(plugin.needs <= offered for plugin in (aligner, reviser, quantifier) if plugin):
            with pytest.raises(peakloom.PeakloomError, match="needs"):
                peakloom.run(runs, project=path, **methods)
            continue
        peakloom.run(runs, project=path, **methods)
        with peakloom.Project(path) as project:
            cells = project.result().table.cells
        for seconds in TIMES:
            placed = (np.abs(cells.rt_seconds - (seconds + SHIFTS)) < 0.5).all(axis=1)
            assert placed.any(), (methods, seconds)
            areas = max(cells.area[placed], key=sum)
            assert areas / areas[0] == pytest.approx(AMOUNTS, rel=0.15), (methods, seconds)


@pytest.mark.parametrize("plugin", [*ALIGNERS, *REVISERS, *QUANTIFIERS], ids=name_of)
def test_times_alone_either_work_or_are_refused_before_any_work(tmp_path, plugin):
    for n, shift in enumerate(SHIFTS):
        (tmp_path / f"s{n}.csv").write_text("RT (s)\n" + "".join(f"{t + shift}\n" for t in TIMES))
    lists, path, monitor = sorted(tmp_path.iterdir()), tmp_path / "study.peakloom", Recorder()
    try:
        report = peakloom.run(lists, project=path, monitor=monitor, **chosen(plugin))
    except peakloom.PeakloomError as error:
        assert f"The {plugin.kind} {plugin.name} needs" in str(error)
        assert monitor.steps == [] and not path.exists()
    else:
        assert not plugin.needs and report.features == len(TIMES)


def test_the_number_of_jobs_does_not_change_a_byte_of_qpmass(runs, tmp_path):
    def exported(jobs):
        out, methods = tmp_path / str(jobs), {"aligner": "qpmass", "quantifier": "qpmass"}
        settings = {"qpmass.subsets": 2}
        peakloom.run(
            runs, project=f"{out}.peakloom", out=out, settings=settings, jobs=jobs, **methods
        )
        return [(out / name).read_bytes() for name in ("features.csv", "cells.csv", "spectra.msp")]

    assert exported(1) == exported(2)
