import pytest
from support.toy_study import Recorder


@pytest.fixture
def recorder():
    return Recorder()
