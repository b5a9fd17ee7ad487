"""The default method's accuracy on simulated and real studies."""

import argparse
import sys
import tempfile
from pathlib import Path

import harness
import numpy as np

import peakloom

sys.path.append(str(harness.ROOT / "tests"))
from support import real_studies

CONDITIONS = {
    "default": (),
    "time of flight": ("--instrument", "tof"),
    "drift 4, tailing 1.4": ("--drift", 4, "--tailing", 1.4),
}
WORST = {
    "recall": min,
    "precision": min,
    "cell_error": max,
    "area_error_median": max,
    "area_error_p90": max,
}


def simulated(folder, seeds):
    rows = {}
    for condition, options in CONDITIONS.items():
        for library in ("riken", "osaka"):
            scores = []
            for seed in seeds:
                with tempfile.TemporaryDirectory(dir=folder) as name:
                    study = harness.simulate(Path(name), library, "--seed", seed, *options)
                    harness.peakloom_run(study / "runs", study / "out")
                    scores.append(harness.score("simulated", study / "truth.json", study / "out"))
            values = {name: [score[name] for score in scores] for name in WORST}
            rows[f"{condition}, {library}"] = {
                name: f"{np.mean(values[name]):.3f} ({worst(values[name]):.3f})"
                for name, worst in WORST.items()
            }
    print(f"Mean (and worst) over the seeds {seeds}:")
    harness.print_table(rows)


def table_of(inputs, out):
    harness.peakloom_run(inputs, out)
    with peakloom.Project(f"{out}.peakloom") as project:
        return project.result().table


def real(folder):
    wine, kinetics, mix = (
        harness.DATA / "studies" / n for n in ("wine", "kinetics", "standard-mix")
    )
    states = table_of(wine / "runs", folder / "wine").cells.state
    scores = harness.score("replicates", wine / "samples.csv", folder / "wine")
    harness.print_table(
        {"wine": scores | {"missing": int((states == peakloom.State.MISSING).sum())}}
    )
    table = table_of(kinetics / "runs", folder / "kinetics")
    r_squared = real_studies.agreement_with_vendor(table, kinetics / "runs")
    harness.print_table({"kinetics, r²": {f"{t} min": r for t, r in r_squared.items()}})
    table = table_of(next(mix.glob("*.CDF")), folder / "mix")
    counts = list(real_studies.rows_for_reported_peaks(table, mix / "amdis_report.csv").values())
    print(f"\nstandard-mix: {counts.count(1)} of {len(counts)} reported peaks have exactly one row")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[101, 102, 103])
    options = parser.parse_args()
    harness.require_shared()
    with tempfile.TemporaryDirectory() as name:
        real(Path(name))
        simulated(Path(name), options.seeds)
