"""Small simulated runs with known truth, and the `auto` methods applied to them in memory."""

import numpy as np

from peakloom import Context, Run, Sample, Study, nominal_mass
from peakloom_example.compounds import invent_compound
from peakloom_example.runs import Instrument, simulate_scans
from peakloom_plugins.aligners.auto import AutoAligner
from peakloom_plugins.processors.auto import AutoProcessor
from peakloom_plugins.quantifiers.auto import AutoQuantifier

SHORT = Instrument(first_seconds=100, last_seconds=300)


def compounds(count, seed=0):
    rng = np.random.default_rng(seed)
    return [invent_compound(rng, f"Simulated {n}") for n in range(count)]


def simulated_run(elutions, seed=0, instrument=SHORT):
    return Run(**vars(simulate_scans(elutions, instrument, np.random.default_rng(seed))))


def cosine(spectrum, compound):
    found = np.bincount(nominal_mass(spectrum.mz), spectrum.intensity, 1000)
    true = np.bincount(list(compound.ions), list(compound.ions.values()), 1000)
    return np.sqrt(found * true).sum() / np.sqrt(found.sum() * true.sum())


def find_peaks(run, **settings):
    return AutoProcessor().find_peaks(run, AutoProcessor.settings(**settings), Context())


def study_of(peak_lists, runs=()):
    samples = [Sample(name=f"s{n}") for n in range(len(peak_lists))]
    return Study(samples=samples, peak_lists=peak_lists, runs=runs)


def align(study, **settings):
    return AutoAligner().align(study, AutoAligner.settings(**settings), Context())


def quantify(study, alignment=None, **settings):
    alignment = align(study) if alignment is None else alignment
    chosen = AutoQuantifier.settings(**settings)
    return AutoQuantifier().quantify(study, alignment, chosen, Context())


def table_of(runs, **settings):
    return quantify(study_of([find_peaks(run) for run in runs], runs), **settings)
