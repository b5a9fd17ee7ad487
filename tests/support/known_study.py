"""Toy runs with overlapping peaks on a background, and a table that is their truth."""

import shutil

import numpy as np

import peakloom as pl
from peakloom import State
from peakloom.workflow.edits import ion_traces
from peakloom.workflow.edits.picturing import Picturing
from peakloom.workflow.results.project import result_with_history
from support import toy_plugins

AREA = 2 * np.sqrt(2 * np.pi)  # of a toy peak of height 1
TIMES = np.arange(0, 120, 0.5)
BACKGROUND = 200


def bell(seconds):
    return np.exp(-0.5 * ((TIMES - seconds) / 2) ** 2)


class Known:
    """A study whose table is the truth, as a method that parts overlapping peaks would give it.

    A compound is its time, its spectrum and its height in each sample.
    """

    def __init__(self, study, monkeypatch):
        self.study, self.path = study, study.project
        self.compounds, self.strays, self.ion, self.fitted = [], [], 0, True
        self.disturb = lambda run: run
        shutil.rmtree(study.runs)
        ion_traces._read.cache_clear()  # toy files that are alike may stand for other runs here
        ion_traces._groups.cache_clear()
        ion_traces._block.cache_clear()
        ion_traces._block_spans.cache_clear()
        monkeypatch.setattr(toy_plugins.ToyImporter, "_run", lambda _, data, __: self._run(data))
        monkeypatch.setattr(toy_plugins.ToyQuantifier, "quantify", self._table)

    def process(self, samples="ab", **options):
        for name in samples:
            self.study.add_run(name, [], {"column": str("abcdef".index(name))})
        self.study.run(**options)

    def _run(self, data):
        masses, column = np.array([50.0, 73, 91, 147]), int(data["attributes"]["column"])
        signal = np.full((len(TIMES), len(masses)), float(BACKGROUND))
        for seconds, spectrum, heights in (*self.compounds, *self.strays):
            signal += heights[column] * np.outer(
                bell(seconds), [spectrum.get(m, 0) for m in masses]
            )
        offsets, mz = np.arange(len(TIMES) + 1) * 4, np.tile(masses, len(TIMES))
        return self.disturb(
            pl.Run(rt_seconds=TIMES, offsets=offsets, mz=mz, intensity=signal.ravel())
        )

    def _table(self, study, *_):
        apex, features = np.array([c[0] for c in self.compounds], float), []
        for seconds, spectrum, _ in self.compounds:
            ions = pl.Spectrum(sorted(spectrum), [spectrum[mz] for mz in sorted(spectrum)])
            features.append(
                pl.Feature(rt_seconds=seconds, spectrum=ions, quant_mz=list(spectrum)[self.ion])
            )
        columns, profiles = [], []
        for column in range(len(study.samples)):
            shapes = [
                pl.Profile(
                    t - 8,
                    0.5,
                    heights[column] * spectrum[f.quant_mz] * bell(t)[abs(TIMES - t) <= 8],
                )
                for (t, spectrum, heights), f in zip(self.compounds, features, strict=True)
            ]
            profiles.append(pl.Profiles.of(shapes))
            cells = pl.Cells(
                state=np.full(len(apex), State.BACKFILLED),
                peak=np.full(len(apex), pl.NO_PEAK),
                rt_seconds=apex,
                area=pl.integrate(profiles[-1], apex - 8, apex + 8),
                height=np.array([shape.intensity.max() for shape in shapes]),
                start_seconds=apex - 8,
                end_seconds=apex + 8,
                quality={"fit": np.ones(len(apex))} if self.fitted else {},
            )
            columns.append(cells)
        return pl.FeatureTable.from_columns(study.names, features, columns, profiles)

    @property
    def table(self):
        with pl.Project(self.path) as project:
            return project.result().table

    @property
    def heights(self):
        return self.table.cells.area / AREA

    def picture(self, row, column=0, reach=None):
        with pl.Project(self.path) as project:
            return Picturing(project.result()).of(row, column, reach)

    def problems(self):
        with pl.Project(self.path) as project:
            return [entry.problem for entry in result_with_history(project)[2]]
