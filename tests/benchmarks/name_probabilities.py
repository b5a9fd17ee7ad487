"""Names for real spectra, half of whose compounds the library lacks, and their calibration."""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import harness
import numpy as np
from fit_names import is_for_fitting

TOOL, RECORDS = harness.TOOLS / "replicate_names.py", harness.DATA / "libraries" / "tokyo.txt.gz"
SECONDS_APART = 10  # the queries' times, by which they are known


def tool(*arguments):
    command = [sys.executable, "-B", TOOL, *map(str, arguments)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def table(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def first_hits(folder):
    """Each one's probability, whether it is right, and whether its query could be fitted on."""
    truth = json.loads((folder / "truth.json").read_text())
    query = {
        row["feature"]: truth[str(round(float(row["rt_seconds"]) / SECONDS_APART))]["key"]
        for row in table(folder / "out" / "features.csv")
    }
    return [
        (float(hit["probability"]), hit["inchikey"][:14] == key, is_for_fitting(key))
        for hit in table(folder / "out" / "hits.csv")
        if hit["rank"] == "1" and (key := query[hit["feature"]])
    ]


def calibration(hits):
    stated, right, fitted = np.array(hits).T
    fifth, rows = np.minimum(stated * 5, 4).astype(int), {}
    for n in range(5):
        row = rows[f"{n / 5:.1f} to {(n + 1) / 5:.1f}"] = {}
        for label, chosen in (("", fifth == n), (", held out", (fifth == n) & (fitted == 0))):
            row |= {f"hits{label}": chosen.sum(), f"stated{label}": stated[chosen].mean()}
            row[f"right{label}"] = right[chosen].mean()
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[61, 62])
    seeds = parser.parse_args().seeds
    harness.require_shared()
    rows, hits = {}, []
    for seed, least_mz in ((seed, mz) for seed in seeds for mz in (35, 50)):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            baselines = tool("make", RECORDS, folder, "--seed", seed, "--least-mz", least_mz)
            options = "--library", folder / "library.txt", "--jobs", 1
            harness.peakloom_run(folder / "queries.msp", folder / "out", *options)
            row = {"better baseline": max(baselines.values())} | tool(
                "score", folder, folder / "out"
            )
            hits += (own := first_hits(folder))
        worst = max(abs(fifth["stated"] - fifth["right"]) for fifth in calibration(own).values())
        rows[f"seed {seed}, from m/z {least_mz}"] = row | {"worst fifth": worst}
    harness.print_table(rows)
    harness.print_table(calibration(hits))
