import json

import numpy as np
import pytest

from peakloom import Run
from peakloom.analysis.checks.coverage import Reported
from peakloom.analysis.checks.examination import Scope, examine
from peakloom.analysis.checks.facts import RunFacts

NO_CELLS = Reported(*np.empty((4, 0)))


def odd_run(rng):
    """Repeated times, gaps, empty scans, and readings that are flat, zero or negative."""
    scans = rng.choice([1, 9, 12, 80, 300])
    waits = rng.choice([0.25, rng.choice([0, 0.25, 0.5]), 20], scans, p=[0.6, 0.38, 0.02])
    counts = rng.integers(0, rng.choice([1, 2, 6]), scans) + rng.choice([0, 1])
    levels = [[0], [5], [-3, 0, 4], [1, 2, 2, 2, 1, 3, 1e6], [1, 1e6]][rng.integers(5)]
    return Run(
        rt_seconds=np.cumsum(waits),
        offsets=np.append(0, np.cumsum(counts)),
        mz=rng.choice([0, 28, 57.1, 300.4][rng.integers(4) :], counts.sum()),
        intensity=rng.choice(levels, counts.sum()),
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scope", [Scope(), Scope(5, 40, (28, 300))])
def test_any_run_gives_facts_that_can_be_stored(scope):
    for seed in range(300):
        facts = examine(scope, odd_run(np.random.default_rng(seed)), ({}, NO_CELLS))
        stored = json.dumps(vars(facts), allow_nan=False)
        assert RunFacts.from_json(json.loads(stored)) == facts, seed


@pytest.mark.parametrize("offset", [-0.4, 0, 0.3])
def test_a_mass_offset_is_found_without_the_processors_help(offset):
    run = Run(
        rt_seconds=np.arange(20),
        offsets=3 * np.arange(21),
        mz=np.tile([43.0, 73.05, 147.1], 20) + offset,
        intensity=np.ones(60),
    )
    assert examine(Scope(), run, ({}, NO_CELLS)).mass_offset_mz == pytest.approx(offset, abs=0.01)
