"""How long the window takes to open a project and to show a row, beside the released code.

With 12 runs and with 1,000. The released code makes the projects, and each code opens a copy.
The 1,000 are the 12 over and over, each stored by itself, so no reading can serve two of them.
"""

import argparse
import json
import os
import random
import re
import shutil
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import harness
import numpy as np
from PyQt5.QtCore import QEvent, QEventLoop, QObject, Qt
from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QApplication

from peakloom.gui.state import Selection
from peakloom.gui.window import MainWindow
from peakloom.store import value_codecs

FEW, MANY, ROWS, ROUNDS = 12, 1000, 15, 3
WINDOW_PIXELS = 1400, 730
QUIET_SECONDS = 0.02  # longer than the window waits before it reads ahead
PAGES = ("released", "Name", "Signal", "Each Sample")


class Paints(QObject):
    """Whether a widget has been painted since it was last asked."""

    def __init__(self, widget):
        super().__init__(widget)
        self._seen = False
        widget.installEventFilter(self)

    def eventFilter(self, _, event):
        self._seen |= event.type() == QEvent.Paint
        return False

    def happened(self):
        seen, self._seen = self._seen, False
        return seen


def settle(window):
    while window.background.busy:
        QApplication.processEvents(QEventLoop.WaitForMoreEvents)
    for _ in ("draw", "paint"):
        QApplication.processEvents()


def cost(window, act):
    """CPU seconds of all threads, until the window is painted and has read ahead."""
    started = time.process_time()
    act()
    for _ in ("show", "read ahead"):
        settle(window)
        time.sleep(QUIET_SECONDS)
        QApplication.processEvents()
    settle(window)
    if not window.errors.isHidden():
        raise RuntimeError("the window shows an error")
    return time.process_time() - started


def turn_to(page, tab):
    """Returns the page's heading, and the widget that its plots are painted on."""
    if page == "Name":
        tab.evidence.setCurrentWidget(tab.names)
        return tab.names.heading, tab.names.plot.canvas
    if page != "released":
        tab.evidence.setCurrentWidget(tab.panel)
        tab.panel.gridding.setChecked(page == "Each Sample")
    return tab.heading, tab.panel.grid.paper if page == "Each Sample" else tab.panel.canvas


def measure(project, page, seed):
    """This runs in a process of its own, and on either code."""
    window = MainWindow()
    window.resize(*WINDOW_PIXELS)
    window.show()
    opening = cost(window, lambda: window.open_project(project))
    tab = next(tab for kind, tab in window.tabs.items() if kind.__name__ == "AlignmentTab")
    cost(window, lambda: window.show_tab(type(tab)))
    heading, plot = turn_to(page, tab)
    settle(window)
    paints = Paints(plot)
    features = window.state.document.value.result.table.features

    def shown(act):
        seconds = cost(window, act)
        number = features[window.state.selection.value.feature].number
        if not (paints.happened() and re.match(rf"Feature {number}\b", heading.text())):
            raise RuntimeError("the selected row is not shown")
        return seconds

    # No row is visited twice: the keys go through one stretch, and the jumps to other rows.
    draw, select = random.Random(seed), window.state.selection.set
    first = draw.randrange(1, len(features) - ROWS)
    others = [row for row in range(1, len(features)) if not first <= row <= first + ROWS]
    jumps = [shown(lambda row=row: select(Selection(row))) for row in draw.sample(others, ROWS)]
    shown(lambda: select(Selection(first)))
    steps = [shown(lambda: QTest.keyClick(tab.view, Qt.Key_Down)) for _ in range(ROWS)]
    window.close()
    return {"open": opening, "any row": statistics.mean(jumps), "next row": statistics.mean(steps)}


def compare(project, released, folder):
    """The pages take turns, so that a busy spell of the machine falls on all."""
    copies = {"released": folder / "released.peakloom", "present": folder / "present.peakloom"}
    for copy in copies.values():
        shutil.copyfile(project, copy)
    costs = {page: {} for page in PAGES}
    for seed in range(ROUNDS):
        for page in PAGES:
            old = page == "released"
            copy = copies["released" if old else "present"]
            command = [sys.executable, __file__, "--measure", copy, page, str(seed)]
            settings = {"PEAKLOOM_HOME": str(folder / page), "QT_QPA_PLATFORM": "offscreen"}
            env = {**(released if old else os.environ), **settings}
            answer = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
            if answer.returncode:
                raise RuntimeError(f"{project.name}, {page}:\n{answer.stderr}")
            for name, seconds in json.loads(answer.stdout).items():
                costs[page].setdefault(name, []).append(seconds)
    return {
        page: {name: statistics.median(seconds) for name, seconds in each.items()}
        for page, each in costs.items()
    }


def copy_rows(database, table, where, **changes):
    columns = [row[1] for row in database.execute(f"PRAGMA table_info({table})")]
    values = ", ".join(f":{name}" if name in changes else f'"{name}"' for name in columns)
    database.execute(f"INSERT INTO {table} SELECT {values} FROM {table} WHERE {where}", changes)


def repeat_runs(database):
    links = "SELECT sample_id, signal_id, peaks_id FROM result_sample ORDER BY position"
    originals = database.execute(links).fetchall()
    for position in range(FEW, MANY):
        (sample, signal, peaks), key = originals[position % FEW], f"twin {position:04}"
        copy_rows(database, "signal", f"key = '{signal}'", key=key)
        copy_rows(database, "signal_block", f"signal_id = '{signal}'", signal_id=key)
        copy_rows(database, "peaks", f"key = '{peaks}'", key=key)
        copy_rows(database, "sample", f"id = {sample}", id=MANY + position, name=key, signal_id=key)
        link = {"sample_id": MANY + position, "signal_id": key, "peaks_id": key}
        copy_rows(database, "result_sample", f"sample_id = {sample}", position=position, **link)


def repeat_columns(database):
    taken, names = np.arange(MANY) % FEW, tuple(map(str, range(MANY)))

    def change(table, column, widened):
        for row, blob in database.execute(f"SELECT rowid, {column} FROM {table}").fetchall():
            query = f"UPDATE {table} SET {column} = ? WHERE rowid = ?"
            database.execute(query, (widened(blob), row))

    def cells(blob):
        arrays = dict(vars(few := value_codecs.decode_cells(blob)))
        quality = {name: array[:, taken] for name, array in arrays.pop("quality").items()}
        arrays = {name: array[:, taken] for name, array in arrays.items()}
        return value_codecs.encode_cells(replace(few, **arrays, quality=quality))

    def alignment(blob):
        few = value_codecs.decode_alignment(blob, names[:FEW])
        many = {"members": few.members[:, taken], "warps": [few.warps[n] for n in taken]}
        return value_codecs.encode_alignment(replace(few, samples=names, **many))

    def profiles(blob):
        return value_codecs.encode_profiles(value_codecs.decode_profiles(blob).take(taken))

    change("result", "cells", cells)
    change("alignment", "data", alignment)
    change("feature", "profiles", profiles)


def make_projects(released, folder):
    harness.require_shared()
    study = harness.simulate(folder / "study", "riken", "--samples", FEW, "--seed", 7)
    library = harness.DATA / "libraries" / "riken.msp"
    few, many = (folder / f"{runs} runs.peakloom" for runs in (FEW, MANY))
    harness.peakloom_run(study / "runs", few.with_suffix(""), "--library", library, env=released)
    shutil.copyfile(few, many)
    harness.timed(sys.executable, __file__, "--enlarge", many, env=released)
    return few, many


def main(projects):
    rows = {}
    with tempfile.TemporaryDirectory() as work:
        released = harness.released(Path(work) / "code")
        for project in projects or make_projects(released, Path(work)):
            with tempfile.TemporaryDirectory() as copies:
                costs = compare(project, released, Path(copies))
            for page, figures in costs.items():
                row = {f"{name}, CPU s": seconds for name, seconds in figures.items()}
                row |= {
                    f"{name} / released": s / costs["released"][name] for name, s in figures.items()
                }
                rows[f"{project.stem}, {page}"] = row
    harness.print_table(rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--projects", type=Path, nargs="+", help="ready made by the released code")
    parser.add_argument("--measure", nargs=3, help=argparse.SUPPRESS)
    parser.add_argument("--enlarge", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        application = QApplication([])
        path, page, seed = options.measure
        print(json.dumps(measure(Path(path), page, int(seed))))
    elif options.enlarge:
        with closing(sqlite3.connect(options.enlarge)) as file, file:
            repeat_runs(file)
            repeat_columns(file)
    else:
        main(options.projects)
