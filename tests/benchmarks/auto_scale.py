"""How the default method scales with cores and runs, and what one more run costs."""

import argparse
import filecmp
import json
import tempfile
from pathlib import Path

import harness

SMALL = 100
FIGURES = ("recall", "precision", "cell_error", "area_error_median", "area_error_p90")


def first_runs(study, count, folder):
    """A study of the first `count` runs, with their part of the truth."""
    (folder / "runs").mkdir(parents=True)
    for run in sorted((study / "runs").iterdir())[:count]:
        (folder / "runs" / run.name).symlink_to(run.resolve())
    truth = json.loads((study / "truth.json").read_text())
    truth["samples"] = truth["samples"][:count]
    for compound in truth["compounds"]:
        compound |= {name: compound[name][:count] for name in ("rt_seconds", "area")}
    (folder / "truth.json").write_text(json.dumps(truth))
    return folder


def measure(study):
    cost = harness.peakloom_run(study / "runs", study / "out", "--jobs", 2)
    sizes = [run.stat().st_size for run in (study / "runs").iterdir()]
    project = (study / "out.peakloom").stat().st_size
    scores = harness.score("simulated", study / "truth.json", study / "out")
    return cost, {
        "wall seconds a run": cost.wall_seconds / len(sizes),
        "CPU seconds a run": cost.cpu_seconds / len(sizes),
        "all processes, MB": round(cost.total_megabytes),
        "project, MB a run": project / len(sizes) / 2**20,
        "project / netCDF": project / sum(sizes),
    } | {name: scores[name] for name in FIGURES}


def add_one(study, folder, small):
    """The cost of run 101, and whether the table is that of a fresh start."""
    more = first_runs(study, SMALL + 1, folder / "more")
    fresh = harness.peakloom_run(more / "runs", more / "out", "--jobs", 2)
    added = harness.peakloom_run(max((more / "runs").iterdir()), small / "out", "--jobs", 2)
    names = [file.name for file in (more / "out").iterdir()]
    same = filecmp.cmpfiles(more / "out", small / "out", names, shallow=False)[0] == names
    wall, cpu = added.wall_seconds / fresh.wall_seconds, added.cpu_seconds / fresh.cpu_seconds
    print(
        f"Adding one run to {SMALL} takes {wall:.2f} of the wall time and {cpu:.2f} of the CPU "
        f"time of a fresh start. The results are {'identical' if same else 'DIFFERENT'}."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000, help="the size of the large study")
    parser.add_argument("--study", type=Path, help="one that simulate_study.py has already made")
    options = parser.parse_args()
    harness.require_shared()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        study = options.study or harness.simulate(
            folder / "all", "riken", "--samples", options.runs, "--seed", 7
        )
        harness.peakloom_run(first_runs(study, 3, folder / "few") / "runs", folder / "compiling")
        small = first_runs(study, SMALL, folder / "small")
        one_core = harness.peakloom_run(small / "runs", folder / "one core", "--jobs", 1)
        two_cores, small_row = measure(small)
        gain = one_core.wall_seconds / two_cores.wall_seconds
        print(f"Two cores are {gain:.2f} times as fast as one.")
        add_one(study, folder, small)
        large_row = measure(first_runs(study, options.runs, folder / "large"))[1]
        harness.print_table({f"{SMALL} runs": small_row, f"{options.runs} runs": large_row})
