import pytest
from support.checked_study import CheckedStudy


@pytest.fixture
def checked(tmp_path):
    return CheckedStudy(tmp_path)
