"""The default method's CPU time from files to table, against reading alone and against a peer."""

import argparse
import sys
import tempfile
from pathlib import Path

import harness

READ_ARRAYS = """
import sys, netCDF4
for path in sys.argv[1:]:
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        arrays = [variable[:] for variable in file.variables.values()]
"""

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    harness.add_peer_option(parser, "PyMassSpec 2.7 and netCDF4")
    options = parser.parse_args()
    harness.require_shared()
    with tempfile.TemporaryDirectory() as name:
        study = harness.simulate(Path(name))
        runs = sorted((study / "runs").iterdir())
        harness.peakloom_run(study / "runs", study / "compiling")
        costs = {
            "Peakloom": harness.peakloom_run(study / "runs", study / "Peakloom"),
            "reading the arrays": harness.timed(sys.executable, "-c", READ_ARRAYS, *runs),
        }
        if options.peer:
            script = harness.TOOLS / "peer_pymassspec.py"
            costs["PyMassSpec"] = harness.timed(options.peer, script, study / "PyMassSpec", *runs)
        rows = {}
        for label, cost in costs.items():
            rows[label] = {
                "CPU time, Peakloom = 1": cost.cpu_seconds / costs["Peakloom"].cpu_seconds
            }
            rows[label]["CPU seconds"] = cost.cpu_seconds
            if (study / label).is_dir():
                rows[label] |= harness.score("simulated", study / "truth.json", study / label)
        harness.print_table(rows)
