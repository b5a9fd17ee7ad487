"""Install in three ways, each in a new environment outside the checkout, and run the main job.

It installs the last commit, and needs a package index. The lower bounds also get the tests.
"""

import argparse
import configparser
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import harness


def call(*command, cwd):
    subprocess.run(list(map(str, command)), cwd=cwd, check=True, stdout=sys.stderr)


def lower_bounds(clone):
    setup = configparser.ConfigParser()
    setup.read(clone / "setup.cfg")
    wanted = setup["options"]["install_requires"] + setup["options.extras_require"]["cluster"]
    return [line.replace(">=", "==") for line in wanted.split()]


def try_install(folder, *requirements):
    started, programs = time.perf_counter(), folder / "venv" / "bin"
    folder.mkdir()
    call(sys.executable, "-m", "venv", "venv", cwd=folder)
    call(programs / "pip", "install", "--quiet", *requirements, cwd=folder)
    for line in (
        "example study",
        "run study/runs --samples study/samples.csv --library study/library.msp --out out"
        " --project s.peakloom --jobs 2",
        "export s.peakloom --format html --out report.html",
        "gui s.peakloom --screenshots tabs",
        "plugins new trial",
    ):
        call(programs / "peakloom", *line.split(), cwd=folder)
    rows = (folder / "out" / "features.csv").read_text("utf-8").splitlines()[1:]
    return {
        "features": len(rows),
        "named": sum("Simulated compound" in row for row in rows),
        "tabs drawn": len(list((folder / "tabs").iterdir())),
        "seconds": round(time.perf_counter() - started),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="work in this new folder, and keep it")
    with tempfile.TemporaryDirectory() as name:
        work = parser.parse_args().keep or Path(name)
        os.environ["PEAKLOOM_HOME"] = str(work / "home")
        os.environ["PEAKLOOM_SHARED"] = str(harness.SHARED)
        call("git", "clone", "--quiet", harness.ROOT, clone := work / "clone", cwd=name)
        call(sys.executable, "-m", "build", "--outdir", work / "dist", cwd=clone)
        (wheel,) = (work / "dist").glob("*.whl")  # `build` makes it from the sdist
        ways = {
            "wheel from the sdist": [wheel],
            "git+file": [f"git+{clone.as_uri()}"],
            "lower bounds": [f"{wheel}[test]", *lower_bounds(clone)],
        }
        harness.print_table(
            {way: try_install(work / str(n), *ways[way]) for n, way in enumerate(ways)}
        )
        pytest = work / "2" / "venv" / "bin" / "pytest", "-q", "-n", 2, "--dist", "loadfile"
        call(*pytest, "--ignore", "tests/packaging_", cwd=clone)
