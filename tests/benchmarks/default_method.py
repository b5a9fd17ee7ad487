"""The default method's accuracy on the simulated study and the wines, and its CPU time."""

import argparse
import tempfile
from pathlib import Path

import harness

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="PYTHON", help="a Python that has PyMassSpec 2.7")
    options = parser.parse_args()
    harness.require_shared()
    with tempfile.TemporaryDirectory() as name:
        folder, wine = Path(name), harness.DATA / "studies" / "wine"
        harness.peakloom_run(wine / "runs", folder / "wine")  # this compiles the kernels too
        harness.print_table(
            {"wine": harness.score("replicates", wine / "samples.csv", folder / "wine")}
        )
        study = harness.simulate(folder / "study")
        costs = {"Peakloom": harness.peakloom_run(study / "runs", folder / "Peakloom")}
        if options.peer:
            script, runs = harness.TOOLS / "peer_pymassspec.py", sorted((study / "runs").iterdir())
            costs["PyMassSpec"] = harness.timed(options.peer, script, folder / "PyMassSpec", *runs)
        harness.print_table(
            {
                label: harness.score("simulated", study / "truth.json", folder / label)
                | {"CPU time, Peakloom = 1": cost.cpu_seconds / costs["Peakloom"].cpu_seconds}
                for label, cost in costs.items()
            }
        )
