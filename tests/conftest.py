import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and scoring tools, which is no part of the repository."""
    folder = (ROOT / os.environ.get("PEAKLOOM_SHARED", "../shared")).resolve()
    if not (folder / "data").is_dir():
        pytest.skip(f"no real data in {folder}; set PEAKLOOM_SHARED to their folder")
    return folder


@pytest.fixture
def listed(tmp_path):
    from support.listed_study import ListedStudy

    return ListedStudy(tmp_path)
