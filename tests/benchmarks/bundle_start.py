"""The bundle's size, and how long it takes to start and to do its first job, beside the source."""

import argparse
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import harness

from peakloom.kernels.levels import chosen_level

REPEATS = 3


def build(folder):
    """For this class of processor alone. What the source has compiled already is only copied."""
    places = "--distpath", folder / "dist", "--workpath", folder / "build", "--log-level", "ERROR"
    spec = harness.ROOT / "packaging" / "peakloom.spec"
    command = [sys.executable, "-m", "PyInstaller", *places, spec]
    subprocess.run([*command, "--", "--processors", chosen_level()], check=True)
    return folder / "dist" / "Peakloom"


def costs(work, new_users, *program):
    """Median wall seconds. Each new user has empty folders, and so no compiled code."""

    def seconds(user, *words):
        home = work / f"user {user}"
        folders = {"PEAKLOOM_HOME": str(home), "NUMBA_CACHE_DIR": str(home / "compiled")}
        return harness.timed(*program, *words, env=os.environ | folders).wall_seconds

    def process(user, name):
        given = "--samples", study / "samples.csv", "--library", study / "library.msp"
        places = "--project", work / f"{name}.peakloom", "--out", work / name
        return seconds(user, "run", study / "runs", *given, *places)

    work.mkdir()
    seconds("before", "example", study := work / "study")
    first, later, repeats = [], [], range(REPEATS)
    for n in repeats:  # in turns, so that the machine's load meets both alike
        if n < new_users:
            first.append(process(n, f"first {n}"))
        later.append(process(0, f"later {n}"))
    times = {
        "--version": [seconds(0, "--version") for _ in repeats],
        "window, empty tabs": [seconds(0, "gui", "--screenshots", work / "tabs") for _ in repeats],
        "example, first time": first,
        "example, later": later,
    }
    medians = {name: statistics.median(values) for name, values in times.items()}
    return medians | {"first / later": statistics.median(first) / statistics.median(later)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", type=Path, nargs="?", help="one that is built already")
    given = parser.parse_args().bundle
    with tempfile.TemporaryDirectory() as name:
        bundle = given or build(Path(name))
        frozen = costs(Path(name, "bundle"), REPEATS, bundle / "peakloom")
        source = costs(Path(name, "source"), 1, sys.executable, "-m", "peakloom")
        with tarfile.open(archive := Path(name, "bundle.tar.gz"), "w:gz", compresslevel=6) as tar:
            tar.add(bundle)
        size = sum(path.lstat().st_size for path in bundle.rglob("*"))
        print(f"{size / 1e6:.0f} MB, and {archive.stat().st_size / 1e6:.0f} MB as .tar.gz")
    harness.print_table({"bundle": frozen, "source": source})
