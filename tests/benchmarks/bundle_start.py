"""The size of a built bundle, and how long it takes to start beside the source."""

import argparse
import os
import statistics
import sys
import tarfile
import tempfile
from pathlib import Path

import harness

REPEATS = 5


def costs(work, *program):
    """Wall seconds. The first run compiles, since it has a cache of its own."""
    work.mkdir()
    os.environ["PEAKLOOM_HOME"] = str(work)
    os.environ["NUMBA_CACHE_DIR"] = str(work / "compiled")
    harness.timed(*program, "example", work / "study")

    def seconds(*words):
        return harness.timed(*program, *words).wall_seconds

    def process(name):
        sheet, project = work / "study" / "samples.csv", work / f"{name}.peakloom"
        return seconds("run", work / "study" / "runs", "--samples", sheet, "--project", project)

    repeats = range(REPEATS)
    return {
        "--version": statistics.median(seconds("--version") for _ in repeats),
        "window, empty tabs": statistics.median(
            seconds("gui", "--screenshots", work / "tabs") for _ in repeats
        ),
        "example, first time": process("first"),
        "example, later": statistics.median(map(process, repeats)),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", type=Path, nargs="?", default=harness.ROOT / "dist" / "Peakloom")
    if not (bundle := parser.parse_args().bundle).is_dir():
        print("Skipped: build it with `python packaging/start.py bundle`.")
        sys.exit(0)
    with tempfile.TemporaryDirectory() as name:
        frozen = costs(Path(name, "bundle"), bundle / "peakloom")
        source = costs(Path(name, "source"), sys.executable, "-m", "peakloom")
        with tarfile.open(archive := Path(name, "bundle.tar.gz"), "w:gz", compresslevel=6) as tar:
            tar.add(bundle)
        size = sum(path.lstat().st_size for path in bundle.rglob("*"))
        print(f"{size / 1e6:.0f} MB, and {archive.stat().st_size / 1e6:.0f} MB as .tar.gz")
    ratios = {figure: frozen[figure] / source[figure] for figure in source}
    harness.print_table({"bundle": frozen, "source": source, "bundle / source": ratios})
