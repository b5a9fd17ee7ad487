"""Small simulated studies on disk, whose runs a test may disturb before they are processed."""

from dataclasses import replace

import numpy as np

import peakloom as pl
from peakloom_example.runs import Elution, Instrument
from support.raw_writers import mzxml, scans_in
from support.simulated import compounds, simulated_run

INSTRUMENT = Instrument(first_seconds=100, last_seconds=220, high_mz=250, bleed=600, threshold=50)
TIMES = (115, 130, 145, 160, 175, 190, 205)


def scans_of(seed, *, amount=1.0, mixture=0, shift=0.0, sigma=0.8, **instrument):
    """A list of `(time, mz, intensity)`."""
    elutions = [
        Elution(compound, time + shift, amount * 2e5, sigma)
        for compound, time in zip(compounds(len(TIMES), mixture), TIMES, strict=True)
    ]
    run = simulated_run(elutions, seed, replace(INSTRUMENT, **instrument))
    return [(time, np.array(mz), np.array(counts)) for time, mz, counts in scans_in(run)]


class CheckedStudy:
    def __init__(self, folder):
        self.folder, self.project = folder, folder / "study.peakloom"
        self.runs = folder / "runs"
        self.runs.mkdir()

    def write(self, **runs):
        """Runs a and b are clean, unless they are given."""
        for name, scans in ({"a": scans_of(1), "b": scans_of(2)} | runs).items():
            (self.runs / f"{name}.mzXML").write_bytes(b"".join(mzxml(scans)))
        return self

    def sheet(self, text):
        path = self.folder / "samples.csv"
        path.write_text(text)
        return path

    def check(self, **options):
        """Each finding's message, by its sample and check."""
        report = pl.run(self.runs, project=self.project, **options)
        return {(finding.sample, finding.check): finding.message for finding in report.checks}

    def result(self):
        with pl.Project(self.project) as project:
            return project.result()
