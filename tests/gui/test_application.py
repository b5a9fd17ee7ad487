import os
import shutil
import subprocess
import sys
from pathlib import Path

import PyQt5
import pytest

START = "from peakloom.gui.application import _start_qt; print(_start_qt().platformName())"


@pytest.mark.skipif(sys.platform != "linux", reason="it copies by links")
def test_qt_starts_from_a_path_that_is_not_ascii(tmp_path):
    packages = tmp_path / "Zoë 峰"
    shutil.copytree(Path(PyQt5.__file__).parent, packages / "PyQt5", copy_function=os.symlink)
    path = os.pathsep.join([str(packages), *filter(None, [os.environ.get("PYTHONPATH")])])
    environment = os.environ | {"PYTHONPATH": path, "LC_ALL": "C"}
    done = subprocess.run([sys.executable, "-c", START], env=environment, capture_output=True)
    assert done.stdout == b"offscreen\n", done.stderr
