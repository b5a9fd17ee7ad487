"""The default method's CPU time, beside the first release, reading alone and a peer."""

import argparse
import sys
import tempfile
from pathlib import Path

import harness

REPEATS = 3
READ_ARRAYS = """
import sys, netCDF4
for path in sys.argv[1:]:
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        arrays = [variable[:] for variable in file.variables.values()]
"""


def cpu_seconds(runs, work, release, peer=None):
    """The least of several tries, so compiling is left out. The peer is slow, and has one."""
    files = sorted(runs.rglob("*.[cC][dD][fF]"))
    jobs = {
        "Peakloom": lambda out: harness.peakloom_run(runs, out),
        "Peakloom, --jobs 1": lambda out: harness.peakloom_run(runs, out, "--jobs", 1),
        harness.RELEASED: lambda out: harness.peakloom_run(runs, out, env=release),
        "reading the arrays": lambda _: harness.timed(sys.executable, "-c", READ_ARRAYS, *files),
    }
    tries = {label: [] for label in jobs}
    for repeat in range(REPEATS):
        for label, job in jobs.items():
            tries[label].append(job(work / f"{label}-{repeat}").cpu_seconds)
    if peer:
        script = harness.TOOLS / "peer_pymassspec.py"
        cost = harness.timed(peer, script, work / "PyMassSpec-0", *files)
        tries["PyMassSpec"] = [cost.cpu_seconds]
    return {label: min(seconds) for label, seconds in tries.items()}


def report(title, seconds, work, truth=None):
    print(f"\n{title}")
    rows = {}
    for label, cost in seconds.items():
        rows[label] = {"CPU time, Peakloom = 1": cost / seconds["Peakloom"], "CPU seconds": cost}
        if truth and (results := work / f"{label}-0").is_dir():
            rows[label] |= harness.score("simulated", truth, results)
    harness.print_table(rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    harness.add_peer_option(parser, "PyMassSpec 2.7 and netCDF4")
    options = parser.parse_args()
    harness.require_shared()
    with tempfile.TemporaryDirectory() as name:
        release = harness.released(Path(name, "release"))
        (wines := Path(name, "wines")).mkdir()  # the peer takes too long to align these
        seconds = cpu_seconds(harness.DATA / "studies/wine/runs", wines, release)
        report("The wines", seconds, wines)
        study = harness.simulate(Path(name, "simulated"))
        seconds = cpu_seconds(study / "runs", study, release, options.peer)
        report("A simulated study", seconds, study, study / "truth.json")
