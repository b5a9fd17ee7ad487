"""Names from another laboratory's library, for simulated studies and for the wines."""

import csv
import tempfile
from pathlib import Path

import harness
import numpy as np

import peakloom
from peakloom.analysis.identification.formulas import parse_formula

WINE, SAME_PEAK_SECONDS = harness.DATA / "studies" / "wine", 1.5
NO_METALS = {"C", "H", "O", "S", "P", "Si"}  # nor nitrogen or halogens


def on_the_wines(project):
    with peakloom.Project(project) as opened:
        features = opened.result().table.features
    trusted = [f for f in features if f.confidence in ("high", "medium")]
    with (WINE / "compounds.tsv").open() as file:
        compounds = list(csv.DictReader(file, delimiter="\t"))
    right = sum(
        any(
            abs(f.rt_seconds - float(c["rt_seconds"])) < SAME_PEAK_SECONDS
            and f.formula == c["formula"]
            and np.isin(int(c["mz"]), peakloom.nominal_mass(f.spectrum.mz))
            for f in trusted
        )
        for c in compounds
    )
    odd = [f.name for f in trusted if parse_formula(f.formula).atoms.keys() - NO_METALS]
    return {"trusted": len(trusted), "of the listed": f"{right} of {len(compounds)}", "odd": odd}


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
    with tempfile.TemporaryDirectory() as name:
        library = harness.DATA / "libraries" / "tokyo.txt.gz"
        harness.peakloom_run(WINE / "runs", Path(name) / "wine", "--library", library)
        harness.print_table({"wines": on_the_wines(Path(name) / "wine.peakloom")})
