"""How long the window takes to open a project and to show a row, with 1,000 runs and with 12."""

import argparse
import os
import statistics
import tempfile
import time
from pathlib import Path

import harness
from PyQt5.QtCore import QEventLoop
from PyQt5.QtWidgets import QApplication

from peakloom.gui.state import Selection
from peakloom.gui.tabs.alignment.tab import AlignmentTab
from peakloom.gui.window import MainWindow

SMALL, OPENINGS, ROWS = 12, 5, 20


def cost(window, act):
    """CPU seconds of all threads, and wall seconds, until the window is painted."""
    started = time.process_time(), time.perf_counter()
    act()
    while window.background.busy:
        QApplication.processEvents(QEventLoop.WaitForMoreEvents)
    for _ in ("draw", "paint"):
        QApplication.processEvents()
    if not window.errors.isHidden():
        raise RuntimeError("the window shows an error")
    return time.process_time() - started[0], time.perf_counter() - started[1]


def measure(window, project):
    openings = []
    for _ in range(OPENINGS):
        cost(window, window.close_project)
        openings.append(cost(window, lambda: window.open_project(project)))
    for _ in range(2):  # which turns to the plots of the signal, the slower page
        cost(window, window.tabs[AlignmentTab].panel.gridding.trigger)
    count, select = (
        len(window.state.document.value.result.table.features),
        window.state.selection.set,
    )
    rows = [cost(window, lambda n=n: select(Selection(n * count // ROWS))) for n in range(ROWS)]
    return {
        f"{name}, {clock} s": statistics.median(each[place] for each in costs)
        for name, costs in (("open", openings), ("select a row", rows))
        for place, clock in enumerate(("CPU", "wall"))
    }


def project_of(runs, out):
    harness.peakloom_run(runs, out)
    return out.with_suffix(".peakloom")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--projects", type=Path, nargs=2, help="a small and a large one, ready made"
    )
    projects = parser.parse_args().projects
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as name:
        if not projects:
            harness.require_shared()
            studies = [
                harness.simulate(Path(name) / str(runs), "riken", "--samples", runs, "--seed", 7)
                for runs in (SMALL, 1000)
            ]
            projects = [project_of(study / "runs", study / "out") for study in studies]
        application = QApplication([])
        os.environ["PEAKLOOM_HOME"] = name
        window = MainWindow()
        window.show()
        small, large = (measure(window, project) for project in projects)
        window.close()
    ratios = {figure: large[figure] / small[figure] for figure in small}
    harness.print_table({"small": small, "large": large, "large / small": ratios})
