import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
# Some tests list the plugins while they are collected, and must not find the user's.
os.environ["PEAKLOOM_HOME"] = str(Path(__file__).with_name("no such folder"))

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).resolve().parents[1]
# The first two keep both workers busy for minutes, and compile every method between them.
FIRST_FILES = ("test_method_combinations.py", "test_bundle.py", "test_kills.py")


def pytest_collection_modifyitems(items):
    ranks = {name: rank for rank, name in enumerate(FIRST_FILES)}
    items.sort(key=lambda item: ranks.get(item.path.name, len(ranks)))


def pytest_collection_finish():
    """Looking for garbage among the modules and tests would take a twelfth of the time."""
    gc.freeze()
    gc.set_threshold(10_000)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and scoring tools, which is no part of the repository."""
    folder = (ROOT / os.environ.get("PEAKLOOM_SHARED", "../shared")).resolve()
    if not (folder / "data").is_dir():
        pytest.skip(f"no real data in {folder}; set PEAKLOOM_SHARED to their folder")
    return folder


@pytest.fixture(scope="session", autouse=True)
def _home_of_wider_fixtures(tmp_path_factory):
    os.environ["PEAKLOOM_HOME"] = str(tmp_path_factory.mktemp("home"))


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Each test has its own preferences and plugin folder."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("PEAKLOOM_HOME", str(folder))
    return folder


@pytest.fixture
def listed(tmp_path):
    from support.listed_study import ListedStudy

    return ListedStudy(tmp_path)


@pytest.fixture
def study(tmp_path, monkeypatch):
    from support.toy_study import ToyStudy, install_toys

    install_toys(monkeypatch)
    return ToyStudy(tmp_path)


@pytest.fixture
def recorder():
    from support.toy_study import Recorder

    return Recorder()
