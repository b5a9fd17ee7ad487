"""A study of toy files in a folder, and the means to run the host on it."""

import json

import peakloom
from peakloom.extensions import registry
from support.toy_plugins import ENTRY_POINT

# Time, m/z and height. The second compound is too weak to be found in s2, and s10 lacks the third.
RUNS = {
    "s1": [(20, 73, 1000), (50, 91, 400), (90, 147, 2000)],
    "s2": [(21, 73, 1500), (51, 91, 30), (91, 147, 100)],
    "s10": [(22, 73, 500), (52, 91, 800)],
}


def install_toys(monkeypatch, *more):
    """Make the toys, and any further entry points, the only plugins."""
    monkeypatch.setattr(registry, "entry_points", lambda group: [ENTRY_POINT, *more])


class ToyStudy:
    def __init__(self, folder):
        self.folder = folder
        self.runs, self.out = folder / "runs", folder / "out"
        self.project = folder / "study.peakloom"
        for name, compounds in RUNS.items():
            self.add_run(name, compounds)

    def write(self, name, kind, **content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("TOY " + json.dumps({"kind": kind, **content}))
        return path

    def add_run(self, name, compounds=RUNS["s1"], attributes=None, assumed=()):
        content = {"compounds": compounds, "attributes": attributes or {}, "assumed": assumed}
        return self.write(f"runs/{name}.toy", "run", **content)

    def sheet(self, *rows):
        return self.write("sheet.toy", "samples", rows=rows)

    def run(self, inputs=None, **options):
        options = {"project": self.project, "out": self.out} | options
        return peakloom.run(self.runs if inputs is None else inputs, **options)

    def table(self, out=None):
        return json.loads(((out or self.out) / "table.json").read_text())


class Recorder(peakloom.Monitor):
    def __init__(self):
        self.steps, self.warnings = [], []

    def progress(self, stage, done, total):
        self.steps.append((stage, done, total))

    def warn(self, message):
        self.warnings.append(message)
