import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
SOURCES = "app/peakloom", "plugins/peakloom_plugins", "sample_projects/peakloom_example"


def test_a_wheel_from_the_sdist_holds_every_source_file(tmp_path):
    for source in SOURCES:
        shutil.copytree(
            ROOT / source, tmp_path / source, ignore=shutil.ignore_patterns("__pycache__")
        )
    expected = {
        path.relative_to(tmp_path).parts[1:] for path in tmp_path.rglob("*") if path.is_file()
    }
    for name in ("setup.cfg", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    subprocess.run([sys.executable, "-m", "build", "--no-isolation"], cwd=tmp_path, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        held = {tuple(name.split("/")) for name in wheel.namelist() if ".dist-info/" not in name}
    assert held == expected and ("peakloom", "py.typed") in held
