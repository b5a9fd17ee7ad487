"""A study given as one long table of peaks with spectra, so that no run has to be processed."""

import csv

import numpy as np

import peakloom
from peakloom_example.compounds import Compound, invent_compound, msp_record

COUNT = 16
INDICES = np.linspace(1050, 1950, COUNT)
COMPOUNDS = [
    invent_compound(np.random.default_rng(n), f"Simulated {n}", ri) for n, ri in enumerate(INDICES)
]


def seconds_of(ri):
    return 100 + 0.6 * (ri - 1000)


class ListedStudy:
    def __init__(self, folder):
        self.folder, self.project = folder, folder / "study.peakloom"

    def table(self, name, rows):
        with (self.folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        return self.folder / name

    def peaks(self, samples, name="peaks.csv"):
        """`samples` maps each name to its `(compound, seconds, area)`."""
        rows = [
            [
                sample,
                seconds,
                area,
                " ".join(f"{mz}:{999 * x:.1f}" for mz, x in compound.ions.items()),
            ]
            for sample, peaks in samples.items()
            for compound, seconds, area in peaks
        ]
        return self.table(name, [["sample", "rt_seconds", "area", "spectrum"], *rows])

    def usual_peaks(
        self, samples=("a", "b", "c"), areas=None, compounds=COMPOUNDS, name="peaks.csv"
    ):
        areas = np.full((len(compounds), len(samples)), 1e5) if areas is None else areas
        listed = {
            sample: [(c, seconds_of(c.ri), x) for c, x in zip(compounds, column, strict=True) if x]
            for sample, column in zip(samples, areas.T, strict=True)
        }
        return self.peaks(listed, name)

    def ladder(self, name="ladder.csv", shift=0, scale=1, carbons=range(10, 21)):
        rows = [[(seconds_of(100 * n) + shift) * scale, n] for n in carbons]
        return self.table(name, [["RT (s)", "Carbon"], *rows])

    def library(self, compounds=COMPOUNDS, index=lambda ri: ri, name="library.msp"):
        records = (msp_record(Compound(c.name, c.ions, index(c.ri))) for c in compounds)
        (self.folder / name).write_text("".join(records), "utf-8")
        return self.folder / name

    def run(self, inputs=(), **options):
        self.report = peakloom.run(inputs, project=self.project, **options)
        return self.result()

    def result(self):
        with peakloom.Project(self.project) as project:
            return project.result()

    def statistics(self, **settings):
        with peakloom.Project(self.project) as project:
            return project.statistics(settings={f"statistics.{k}": x for k, x in settings.items()})
