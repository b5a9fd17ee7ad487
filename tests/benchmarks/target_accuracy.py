"""Targets against their authors' values, the raw signal and IsoCor; and what measuring costs."""

import argparse
import csv
import json
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import harness
import numpy as np
from isocor.mscorrectors import MetaboliteCorrectorFactory

import peakloom as pl
from peakloom.analysis.targets.drafting import extended
from peakloom.analysis.targets.isotopes import atoms_of

STUDIES = harness.DATA / "studies"
WINE_LIST = STUDIES / "wine/compounds.tsv"
WINE_CASES = (
    *("undisturbed", "detector-off", "empty-scans-at-time-zero", "rounded-times"),
    *("trimmed-column", "narrower-scan-range", "scan-and-sim-interleaved"),
)


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def processed(study, out, *options, targets=None):
    """Through the command line, and from the exported table."""
    sheet = ["--samples", study / "samples.csv"] * (study / "samples.csv").exists()
    listed = targets or study / "targets.csv"
    harness.peakloom_run(study / "runs", out, "--targets", listed, *sheet, *options)
    return rows_of(out / "quantities.csv")


def concentrations(folder):
    sheet = {row["sample"]: row for row in rows_of(STUDIES / "etizolam/samples.csv")}
    settings = ("--set", "targets.curve=quadratic", "--set", "targets.weighting=none")
    rows = processed(STUDIES / "etizolam", folder / "etizolam", *settings)
    rows = [row for row in rows if row["target"] == "etizolam"]
    errors = [
        abs(float(row["concentration"]) / float(theirs) - 1)
        for row in rows
        if (theirs := sheet[row["sample"]]["authors_concentration"])
    ]
    blanks = [row["state"] for row in rows if row["type"] == "blank"]
    print(f"etizolam: {len(errors)} concentrations, at most {max(errors):.1%} from the authors';")
    print(f"  {blanks.count('absent')} of {len(blanks)} blanks absent.")
    rows = processed(STUDIES / "explosives", folder / "explosives")
    errors = [abs(float(r["accuracy_percent"]) - 100) for r in rows if r["type"] == "check"]
    signals = {row["signal"] for row in rows}
    print(f"explosives: {len(errors)} checks, at most {max(errors):.1f}% off, from {signals}.")


def against_truth(project, truth):
    """A cell that the instrument did not record is right if it is missing."""
    counts = dict.fromkeys(("right", "declined", "wrong, flagged", "wrong"), 0)
    with pl.Project(project) as opened:
        targets = opened.result().targets
    for one, compound in zip(targets, truth["compounds"], strict=True):
        for n, wanted in enumerate(compound["area"]):
            missing = one.cells.state[n] == pl.State.MISSING
            right = missing if wanted is None else abs(one.cells.area[n] - wanted) <= 0.1 * wanted
            wrong = "wrong, flagged" if one.flags[n] else "wrong"
            counts["right" if right else "declined" if missing else wrong] += wanted != 0
            if wanted and not right:
                print(compound["name"], n, f"{one.cells.area[n] / wanted:.2f}", file=sys.stderr)
    return counts


def wines(folder, seed):
    tool = [sys.executable, harness.TOOLS / "awkward_studies.py", folder, *WINE_CASES]
    subprocess.run([*tool, "--seed", str(seed)], check=True)
    scores, truths = {}, {}
    for case in WINE_CASES:
        processed(folder / case, folder / case / "out", targets=WINE_LIST)
        truths[case] = json.loads((folder / case / "truth.json").read_text())
        scores[case] = against_truth(folder / case / "out.peakloom", truths[case])
    project, rng = folder / "undisturbed/out.peakloom", np.random.default_rng(seed)
    with pl.Project(project) as opened:
        exact = opened.targets()
    for label, moved in {
        "list off by up to 1 s": lambda t: t + rng.uniform(-1, 1),
        "list rounded to 0.1 min": lambda t: 6 * round(t / 6),
        "list 8 s late": lambda t: t + 8,
        "list 40 s early and 2% short": lambda t: 0.98 * t - 40,
    }.items():
        pl.set_targets(project, [replace(t, rt_seconds=moved(t.rt_seconds)) for t in exact])
        scores[label] = against_truth(project, truths["undisturbed"])
    harness.print_table(scores)


def isocor_for(target):
    atoms = dict(atoms_of(target.formula))
    atoms["C"] -= target.tracer_atoms
    rest = "".join(f"{symbol}{count}" for symbol, count in atoms.items())
    labelled = f"C{target.tracer_atoms}"
    return MetaboliteCorrectorFactory(
        labelled, "13C", derivative_formula=rest, correct_NA_tracer=True
    )


def tracing(folder):
    scores = {}
    for name in ("labelled-glucose", "labelled-cells"):
        processed(STUDIES / name, folder / name)
        truth = json.loads((STUDIES / name / "truth.json").read_text())
        with pl.Project(folder / f"{name}.peakloom") as project:
            result = project.result()
        distances, controls, peers = [], [], []
        for one, compound in zip(result.targets, truth["compounds"], strict=True):
            cluster, peer = one.isotopologues, isocor_for(one.target)
            for n, sample in enumerate(result.study.names):
                place = truth["samples"].index(sample)
                # The truth also has other fragments, and may go on beyond the target's cluster.
                masses = compound["cluster"][: len(cluster.mz)]
                raw = np.array([compound["ion_areas"][str(mz)][place] for mz in masses])
                distances.append(np.abs(cluster.measured[n, : len(raw)] - raw / raw.sum()).max())
                theirs = peer.correct(cluster.area[n, : one.target.tracer_atoms + 1].tolist())[1]
                peers.append(np.abs(cluster.corrected[n, : len(theirs)] - theirs).max())
                controls += [cluster.corrected[n, 0]] * ("cold" in sample.lower())
        scores[name] = {
            "distributions": len(distances),
            "within 0.02": int(np.sum(np.array(distances) <= 0.02)),
            "largest difference": max(distances),
            "lowest M+0 of a control": f"{min(controls):.4f}",
            "largest difference from IsoCor": max(peers),
        }
    harness.print_table(scores)


def cpu_seconds(act, *arguments, **options):
    started = time.process_time()
    act(*arguments, **options)
    return time.process_time() - started


def cost(folder):
    """In one process, after a rehearsal that loads the kernels. The targets are the largest rows.

    The larger studies repeat the wines. Peak finding would notice that, and measuring does not.
    """
    runs, scores = sorted((STUDIES / "wine/runs").iterdir()), {}
    pl.run(runs[:3], project=folder / "rehearsal.peakloom")
    whole = cpu_seconds(pl.run, runs, project=folder / "19.peakloom")
    with pl.Project(folder / "19.peakloom") as project:
        table = project.result().table
    largest = np.argsort(-np.nansum(table.cells.area, axis=1))[:100]
    targets = extended([], (pl.target_for(table.features[row]) for row in largest))
    pl.set_targets(folder / "rehearsal.peakloom", targets)
    (copies := folder / "copies").mkdir()
    for count in (19, 38, 76):
        if count > len(runs):
            for n in range(count):
                shutil.copyfile(runs[n % len(runs)], copies / f"{n}.cdf")
            pl.run(copies, project=folder / f"{count}.peakloom")
        repeats = []
        for _ in range(3):
            again = shutil.copyfile(folder / f"{count}.peakloom", folder / "again.peakloom")
            repeats.append(cpu_seconds(pl.set_targets, again, targets))
        seconds = float(np.median(repeats))
        scores[f"{count} runs"] = {"CPU s": seconds, "CPU ms for each run": 1000 * seconds / count}
    harness.print_table(scores)
    share = scores["19 runs"]["CPU s"] / whole
    print(f"Untargeted, the 19 take {whole:.2f} CPU s. The targets take {share:.0%} of that.")


if __name__ == "__main__":
    parts = {"concentrations": concentrations, "wines": wines, "tracing": tracing, "cost": cost}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--seed", type=int, default=101)
    options = parser.parse_args()
    harness.require_shared()
    with tempfile.TemporaryDirectory() as name:
        for part in options.parts:
            parts[part](Path(name), *[options.seed] * (part == "wines"))
