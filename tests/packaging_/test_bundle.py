"""The bundle, built afresh and used outside the checkout, with an empty environment."""

import json
import re
import shutil
import stat
import subprocess
import sys
from importlib.metadata import requires, version
from pathlib import Path

import pytest
from support import raw_writers

import peakloom
from peakloom.gui.window import TABS
from peakloom.kernels.levels import chosen_level

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it is tried on Linux only")

ROOT = Path(__file__).parents[2]
MAIN_JOB = "run study/runs --samples study/samples.csv --library study/library.msp"
SCANS = [(60.0 + n, [73.0, 147.0], [100.0, 50.0]) for n in range(5)]
WRITE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
WITH_KERNEL = """
import peakloom
print("doubled:", peakloom.kernel()(lambda x: 2 * x)(21))
"""


def stamps(folder):
    return {path: path.lstat().st_mtime_ns for path in folder.rglob("*")}


class Bundle:
    def __init__(self, folder, work):
        self.folder, self.work, self.home = folder, work, work / "home"

    def __call__(self, line, cwd=None):
        # Its one variable keeps the test out of the real user's folders.
        options = {"env": {"PEAKLOOM_HOME": self.home}, "cwd": cwd or self.work, "text": True}
        done = subprocess.run(
            [self.folder / "peakloom", *line.split()], capture_output=True, **options
        )
        assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
        return done.stdout


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    work = tmp_path_factory.mktemp("bundle")
    places = "--distpath", work / "dist", "--workpath", work / "build", "--log-level", "WARN"
    build = [sys.executable, "-m", "PyInstaller", *places, ROOT / "packaging" / "peakloom.spec"]
    # The other tests compile for this class of processor too, and the code is shared.
    subprocess.run([*build, "--", "--processors", chosen_level()], check=True)
    folder = (work / "dist" / "Peakloom").rename(work / "moved, with ü and 峰")
    paths = [path for path in (folder, *folder.rglob("*")) if not path.is_symlink()]
    for path in paths:
        path.chmod(path.stat().st_mode & ~WRITE)
    before, bundle = stamps(folder), Bundle(folder, work)
    bundle("example study")
    bundle(f"{MAIN_JOB} --project study.peakloom --out out --jobs 1")
    yield bundle
    assert stamps(folder) == before  # root could write there in spite of the modes
    for path in paths:
        path.chmod(path.stat().st_mode | stat.S_IWUSR)
    for large in (folder, work / "build"):
        shutil.rmtree(large)


def test_it_makes_the_same_table_as_the_source(bundle, tmp_path):
    study = bundle.work / "study"
    given = {"samples": study / "samples.csv", "libraries": study / "library.msp"}
    peakloom.run(study / "runs", project=tmp_path / "s.peakloom", out=tmp_path / "out", **given)
    table = (bundle.work / "out" / "features.csv").read_text("utf-8")
    assert table == (tmp_path / "out" / "features.csv").read_text("utf-8")
    assert "Simulated compound 01" in table


def test_the_main_job_needs_no_variable_at_all(bundle):
    words = f"{MAIN_JOB} --project bare.peakloom --out bare --jobs 2".split()
    subprocess.run([bundle.folder / "peakloom", *words], env={}, cwd=bundle.work, check=True)
    bare, usual = (bundle.work / name / "features.csv" for name in ("bare", "out"))
    assert bare.read_bytes() == usual.read_bytes()


def test_it_compiles_only_what_it_does_not_ship_and_keeps_that(bundle):
    def compiled():
        return {path: path.stat().st_mtime_ns for path in bundle.home.rglob("*.code")}

    assert not compiled()  # although it has done the main job
    plugin = Path(bundle("plugins folder").strip(), "with_kernel.py")
    plugin.write_text(WITH_KERNEL, "utf-8")
    assert "doubled: 42" in bundle("plugins")
    first = compiled()
    assert "doubled: 42" in bundle("plugins", cwd=bundle.work / "study")
    plugin.unlink()
    assert len(first) == 1 and compiled() == first


def test_it_has_every_plugin_and_draws_every_tab(bundle):
    records = json.loads(bundle("plugins --json"))
    ours = [(info.kind, info.name, None) for info in peakloom.list_plugins()]
    assert [
        (r["kind"], r["name"], r["error"]) for r in records if r["origin"] == "peakloom"
    ] == ours
    for format in ("xlsx", "html"):
        bundle(f"export study.peakloom --format {format} --out table.{format}")
    assert "data:image/" in (bundle.work / "table.html").read_text("utf-8")
    bundle("gui study.peakloom --screenshots tabs")
    assert len(list((bundle.work / "tabs").glob("*.png"))) == len(TABS)


def test_it_reads_masshunter_with_a_library_that_can_be_replaced(bundle):
    raw_writers.masshunter(bundle.work / "hunter.D", SCANS)
    assert json.loads(bundle("inspect hunter.D --json"))["scans"] == len(SCANS)
    assert (bundle.folder / "_internal/rainbow/agilent/masshunter.py").is_file()


def test_it_loads_new_plugins_as_a_folder_a_file_and_a_wheel(bundle):
    folder = Path(bundle("plugins folder").strip())
    for kind in ("importer", "processor", "exporter"):
        bundle(f"plugins new my-{kind} --kind {kind}")
    shutil.copytree(bundle.work / "my-importer", folder / "my-importer")
    source = next(bundle.work.glob("my-exporter/*/__init__.py")).read_text("utf-8")
    libraries = (
        "import scipy.signal, scipy.stats, struct, xml.etree.ElementTree, logging.handlers\n"
    )
    (folder / "mine.py").write_text(libraries + source, "utf-8")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder]
    subprocess.run(build, cwd=bundle.work / "my-processor", check=True)

    (bundle.work / "list.txt").write_text("# my-importer peaks\n1 10\n")
    assert json.loads(bundle("inspect list.txt --json"))["first_rt_seconds"] == 60
    bundle("run study/runs --project mine.peakloom --processor my-processor --jobs 2")
    bundle("export mine.peakloom --format my-exporter --out mine.json")
    assert json.loads((bundle.work / "mine.json").read_text("utf-8"))["features"]


def test_it_has_its_version_icon_and_notices_and_no_path_of_the_checkout(bundle):
    assert bundle("--version") == f"peakloom {version('peakloom')}\n"
    assert (bundle.folder / "peakloom.png").read_bytes().startswith(b"\x89PNG")
    notices = {
        path.name.lower() for path in bundle.folder.glob("licences/*") if any(path.glob("*"))
    }
    needed = {re.match(r"[\w-]+", r)[0].lower() for r in requires("peakloom") if "extra" not in r}
    assert needed | {"python", "llvmlite", "pyqt5-qt5"} <= notices
    assert re.search("^PyQt5 .*GPL", (bundle.folder / "licences/README.txt").read_text(), re.M)
    for path in bundle.folder.glob("_internal/peakloom*/**/*.*"):
        assert path.is_dir() or bytes(ROOT / "app") not in path.read_bytes()
