import pytest

from peakloom import Sample
from peakloom.store import Store
from peakloom.store.inputs import StoredSample


@pytest.fixture
def path(tmp_path):
    """A closed project with one sample, called a."""
    path = tmp_path / "study.peakloom"
    with Store(path, write=True) as store:
        store.inputs.put_sample(StoredSample(Sample(name="a")))
    return path
