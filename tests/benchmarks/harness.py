"""What the benchmarks share: the data folder, timed commands, simulated studies and scores."""

import io
import json
import os
import subprocess
import sys
import tarfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[2]
SHARED = (ROOT / os.environ.get("PEAKLOOM_SHARED", "../shared")).resolve()
DATA, TOOLS = SHARED / "data", SHARED / "tools"
RELEASED = "b83b596"


@dataclass(frozen=True)
class Cost:
    """CPU time counts every child process; `peak_megabytes` is that of the largest one.

    `total_megabytes` is the most that all of them held at once, sampled ten times a second.
    """

    wall_seconds: float
    cpu_seconds: float
    peak_megabytes: float
    total_megabytes: float


def require_shared():
    if not DATA.is_dir():
        print(f"Skipped: no real data in {SHARED}; set PEAKLOOM_SHARED to their folder.")
        sys.exit(0)


def add_peer_option(parser, packages):
    default, text = os.environ.get("PEAKLOOM_PEER_PYTHON"), f"a Python that has {packages}"
    parser.add_argument("--peer", metavar="PYTHON", default=default, help=text)


def watch_memory(pid, totals, finished):
    while not finished.wait(0.1):
        with suppress(psutil.Error):
            parent = psutil.Process(pid)
            family = [parent, *parent.children(recursive=True)]
            totals.append(sum(process.memory_info().rss for process in family) / 2**20)


def released(folder):
    """The environment in which `python -m peakloom` is the first release, put into `folder`."""
    folder.mkdir(parents=True)
    archive = subprocess.run(
        ["git", "archive", RELEASED], cwd=ROOT, capture_output=True, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    sources = (str(folder / name) for name in ("app", "plugins", "sample_projects"))
    return os.environ | {"PYTHONPATH": os.pathsep.join(sources)}


def timed(*command, env=None):
    started = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env=env,
    ) as process:
        totals, finished = [0], threading.Event()
        threading.Thread(target=watch_memory, args=(process.pid, totals, finished)).start()
        messages = process.stderr.read()
        finished.set()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(f"{command} ended with status {process.returncode}:\n{messages}")
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - started, cpu_seconds, usage.ru_maxrss / 1024, max(totals))


def peakloom_run(inputs, out, *options, env=None):
    """Process into the project `out`.peakloom, with the results in the folder `out`."""
    project = f"{out}.peakloom"
    return timed(
        sys.executable,
        "-m",
        "peakloom",
        "run",
        inputs,
        "--project",
        project,
        "--out",
        out,
        *options,
        env=env,
    )


def simulate(out, library="riken", *options):
    library_file = DATA / "libraries" / f"{library}.msp"
    timed(sys.executable, TOOLS / "simulate_study.py", library_file, out, *options)
    return out


def score(kind, truth, results):
    command = [sys.executable, TOOLS / "score.py", kind, truth, results]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def print_table(rows):
    """Print a dict of dicts as a Markdown table, ready for the docs."""
    columns = list(dict.fromkeys(name for row in rows.values() for name in row))
    print("\n| | " + " | ".join(columns) + " |\n|" + "---|" * (len(columns) + 1))
    for label, row in rows.items():
        cells = (row.get(name, "") for name in columns)
        texts = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
        print(f"| {label} | " + " | ".join(texts) + " |", flush=True)
