import pytest
from support.toy_study import Recorder, ToyStudy, install_toys


@pytest.fixture
def study(tmp_path, monkeypatch):
    install_toys(monkeypatch)
    return ToyStudy(tmp_path)


@pytest.fixture
def recorder():
    return Recorder()
