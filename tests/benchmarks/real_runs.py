"""The default method against the raw signal: awkward studies, real ones, and overlaid wines."""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import harness

STUDIES = harness.DATA / "studies"
WITH_TRUTH = ("explosives", "labelled-glucose", "labelled-cells")


def tool(name, *arguments):
    command = [sys.executable, harness.TOOLS / name, *arguments]
    return subprocess.run(list(map(str, command)), capture_output=True, check=True).stdout


def scored(study, out):
    harness.peakloom_run(study / "runs", out)
    checks = (out / "checks.csv").read_text("utf-8").count("\n") - 1
    return Counter(harness.score("raw", study / "truth.json", out) | {"findings": checks})


def against_raw_signal(folder, seeds):
    scores = {}
    for seed in seeds:
        tool("awkward_studies.py", folder / str(seed), "--seed", seed)
        for study in sorted((folder / str(seed)).iterdir()):
            scores[f"{study.name}, seed {seed}"] = scored(study, study / "out")
    scores |= {name: scored(STUDIES / name, folder / name) for name in WITH_TRUTH}
    scores["all"] = sum(scores.values(), Counter())
    harness.print_table(scores)
    harness.peakloom_run(STUDIES / "explosives/runs/09.D", folder / "blank")
    rows = (folder / "blank/features.csv").read_text("utf-8").count("\n") - 1
    print(f"\nBlank 09 of explosives alone gives {rows} rows.")


def overlaid(folder, delays):
    scores = {}
    for seed, delay in enumerate(delays, start=101):
        made = folder / f"overlay-{seed}"
        tool("overlay.py", "make", STUDIES / "wine/runs", made, "--delay", delay, "--seed", seed)
        if not scores:
            harness.peakloom_run(made / "plain", folder / "plain")
        harness.peakloom_run(made / "mixed", made / "out")
        score = tool("overlay.py", "score", made, folder / "plain", made / "out")
        scores[f"delay {delay:g} s"] = json.loads(score)
    harness.print_table(scores)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="*", default=[101, 102])
    parser.add_argument("--delays", type=float, nargs="*", default=[79, 131])
    options = parser.parse_args()
    harness.require_shared()
    with tempfile.TemporaryDirectory() as name:
        against_raw_signal(Path(name), options.seeds)
        overlaid(Path(name), options.delays)
