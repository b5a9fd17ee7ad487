import pytest
from support.targeted import TargetedStudy


@pytest.fixture
def targeted(tmp_path, monkeypatch):
    return TargetedStudy(tmp_path, monkeypatch)
