"""MET-COFEI's processor and aligner, with default settings, on simulated studies."""

import tempfile
from pathlib import Path

import harness

SEEDS = (1, 2, 101, 102)
METHOD = ("--processor", "metcofei", "--aligner", "metcofei", "--jobs", 1)
SHOWN = ("features", "recall", "precision", "cell_error")

if __name__ == "__main__":
    harness.require_shared()
    rows = {}
    for seed in SEEDS:
        with tempfile.TemporaryDirectory() as name:
            study = harness.simulate(Path(name), "riken", "--seed", seed)
            harness.peakloom_run(study / "runs", study / "out", *METHOD)
            scores = harness.score("simulated", study / "truth.json", study / "out")
        rows[f"seed {seed}"] = {name: scores[name] for name in SHOWN}
    harness.print_table(rows)
