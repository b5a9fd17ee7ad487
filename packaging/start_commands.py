"""What start.py does: show the simulated example, run the checks, or build the bundle."""

from __future__ import annotations

import argparse
import subprocess
from collections.abc import Sequence
from pathlib import Path

from start_checks import run_checks
from start_environment import Environment
from start_system import (
    WINDOW_LIBRARIES,
    SetupError,
    has_display,
    provide_libraries,
    say,
)

ROOT = Path(__file__).resolve().parents[1]
QT_PROBE = "from PyQt5.QtWidgets import QApplication; QApplication([])"
INTERRUPTED = 130


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="python packaging/start.py",
        description="Install Peakloom in .venv, process the simulated example and open the window.",
    )
    instead = {"test": run_checks, "bundle": build_bundle}
    parser.add_argument(
        "command", nargs="?", choices=instead, help="run every check, or build the bundle, instead"
    )
    command = parser.parse_args(arguments).command
    try:
        return instead.get(command, show_example)(Environment(ROOT))
    except SetupError as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        say("Stopped. Run the same command again to go on.")
        return INTERRUPTED


def show_example(environment: Environment) -> int:
    environment.install()
    example = environment.root / "sample_projects" / "example"
    project, results = example / "simulated.peakloom", example / "results"
    sheet = example / "samples.csv"
    if not sheet.exists():  # the generator writes it last
        say("Making the simulated example study.")
        if environment.run("peakloom", "example", example):
            raise SetupError("The simulated example could not be made; the cause is above.")

    say("Processing the simulated example study.")
    options: list[str | Path] = ["--project", project, "--samples", sheet, "--out", results]
    options += ["--library", example / "library.msp"]
    if status := environment.run("peakloom", "run", example / "runs", *options):
        return status
    print(f"The simulated example's table is {results / 'features.csv'}", flush=True)

    if not has_display():
        print("There is no display, so the window was not opened.")
        return 0
    provide_libraries(WINDOW_LIBRARIES)
    # Qt aborts the process where it cannot reach the display, so a spare one tries first.
    probe = subprocess.run([environment.program("python"), "-c", QT_PROBE], capture_output=True)
    if probe.returncode:
        print("There is no display that Qt can use, so the window was not opened.")
        say(probe.stderr.decode(errors="replace").strip())
        return 0
    return environment.run("peakloom", "gui", project)


def build_bundle(environment: Environment) -> int:
    environment.install("bundle")
    provide_libraries(WINDOW_LIBRARIES)  # the bundle takes most of them along
    options = "--noconfirm", "--clean", "--log-level", "WARN"
    say("Building the bundle and compiling its kernels. This takes several minutes.")
    if environment.run("pyinstaller", *options, Path("packaging", "peakloom.spec")):
        raise SetupError("The bundle could not be built; PyInstaller's message is above.")
    print(f"The bundle is {environment.root / 'dist' / 'Peakloom'}")
    return 0
