import numpy as np
import pytest

import peakloom as pl
from peakloom.store import Store
from peakloom.store.inputs import Origin, StoredSample
from peakloom.store.signal_codec import encode_run

SCANS, IONS = 2000, 100


@pytest.fixture
def run():
    random = np.random.default_rng(1)
    return pl.Run(
        rt_seconds=np.arange(SCANS) / 2,
        offsets=np.arange(SCANS + 1) * IONS,
        mz=np.tile(np.arange(IONS) + 50.0, SCANS),
        intensity=random.integers(0, 1000, SCANS * IONS),
        attributes={"instrument": "toy"},
    )


@pytest.fixture
def store(path, run):
    step = pl.Step(kind="importer", plugin="toy", version="1", settings={})
    with Store(path, write=True) as store:
        store.inputs.put_origin(Origin(key="origin", path="a.toy", digest="0", step=step))
        store.inputs.put_signal("signal", "origin", encode_run(run))
        yield store


@pytest.mark.parametrize("span", [(0, 0), (160, 170), (163.5, 164), (500, 520), (990, 2000)])
def test_a_region_has_all_its_scans_and_little_else(store, run, span):
    part = store.inputs.run("signal", *span)
    inside = [(r.rt_seconds >= span[0]) & (r.rt_seconds <= span[1]) for r in (part, run)]
    assert np.array_equal(part.total_ion_current()[inside[0]], run.total_ion_current()[inside[1]])
    assert 0 < len(part) < len(run) / 2
    assert part.attributes == run.attributes


def test_a_region_outside_the_run_is_empty(store):
    assert len(store.inputs.run("signal", 5000, 6000)) == 0


def test_a_sample_is_changed_in_place(store):
    sample = pl.Sample(
        name="a", group="é", type="qc", batch="1", order=0, amount=0.5, attributes={"site": "x"}
    )
    store.inputs.put_sample(StoredSample(sample, "signal"))
    assert store.inputs.samples() == {"a": StoredSample(sample, "signal")}


def test_an_interrupted_transaction_leaves_nothing(store):
    with pytest.raises(KeyboardInterrupt), store.connection.writing():
        store.inputs.put_sample(StoredSample(pl.Sample(name="b")))
        raise KeyboardInterrupt
    assert list(store.inputs.samples()) == ["a"]


def test_a_damaged_block_is_reported_with_the_project(store, path):
    with store.connection.writing() as database:
        database.execute_sql("UPDATE signal_block SET data = substr(data, 1, 99)")
    with pytest.raises(pl.ProjectError, match=f"{path.name}: the project is damaged"):
        store.inputs.run("signal")
