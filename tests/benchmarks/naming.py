"""Names from another laboratory's library, for simulated studies with their ladders."""

import tempfile
from pathlib import Path

import harness

if __name__ == "__main__":
    harness.require_shared()
    rows = {}
    for made_from, searched in (("riken", "osaka"), ("osaka", "riken")):
        with tempfile.TemporaryDirectory() as name:
            study = harness.simulate(Path(name), made_from)
            library = harness.DATA / "libraries" / f"{searched}.msp"
            options = "--library", library, "--ladder", study / "ladder.tsv"
            harness.peakloom_run(study / "runs", study / "out", *options)
            scores = harness.score("simulated", study / "truth.json", study / "out")
        right, wrong = scores["named_right"], scores["named_wrong"]
        row = {"right": right, "wrong": wrong, "share right": right / (right + wrong)}
        rows[f"{made_from} against {searched}"] = row
    harness.print_table(rows)
