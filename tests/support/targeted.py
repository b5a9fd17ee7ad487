"""Small studies of known peaks, with methods that find nothing, so that only the targets work."""

import csv
from importlib.metadata import EntryPoint

import numpy as np

import peakloom as pl
from peakloom.extensions import registry

BELL_AREA = 1.0645  # of a bell of height 1 and width 1
WIDTH = 2.0
TIMES = np.arange(100, 300, 0.25)
MASSES = (50, 60, 70, 80, 90)
BUILT_IN = ("importers", "exporters")


def bell(times, apex, width=WIDTH):
    return np.exp(-4 * np.log(2) * ((times - apex) / width) ** 2)


def peak(apex, area, ions=None, width=WIDTH):
    """`area` is that of an ion with the share 1."""
    return lambda times: {
        mz: share * area / (BELL_AREA * width) * bell(times, apex, width)
        for mz, share in (ions or {60: 1}).items()
    }


def scans(peaks, seed=0, times=TIMES, masses=MASSES, ceiling=np.inf, background=200, threshold=0):
    """With counting noise, and three peaks on the last mass that show the run's usual width."""
    signal = dict.fromkeys(masses, np.full(len(times), float(background)))
    for shape in (*peaks, *(peak(t, 1e5, {masses[-1]: 1}) for t in (120, 140, 280))):
        for mz, trace in shape(times).items():
            if mz in signal:
                signal[mz] = signal[mz] + trace
    counts = np.random.default_rng(seed).poisson(np.column_stack(list(signal.values())))
    counts[counts < threshold] = 0
    return {
        "rt_seconds": times,
        "offsets": np.arange(len(times) + 1) * len(masses),
        "mz": np.tile(np.array(masses, float), len(times)),
        "intensity": np.minimum(counts, ceiling).ravel().astype(float),
    }


class ArrayImporter(pl.Importer):
    name = "arrays"
    kinds = (pl.Kind.RUN,)

    def recognise(self, source):
        return pl.Kind.RUN if source.suffix == ".npz" else None

    def read(self, source, settings, context):
        with np.load(source.path) as file:
            beside = {k.removeprefix("sim_"): x for k, x in file.items() if k.startswith("sim_")}
            run = pl.Run(**{k: x for k, x in file.items() if not k.startswith("sim_")})
        return pl.Reading(run=run, selected_ions=pl.Run(**beside) if beside else None)


class NoPeaks(pl.Processor):
    name = "auto"

    def find_peaks(self, run, settings, context):
        accurate = (run.mz != run.mz.round()).any()
        return pl.PeakList((), estimates={"accurate_masses": float(accurate)})


class SheetWarps(pl.Aligner):
    """It knows each sample's drift from the sheet's column `late`."""

    name = "auto"
    uses_sample_sheet = True

    def align(self, study, settings, context):
        delays = [float(sample.attributes.get("late", 0)) for sample in study.samples]
        warps = [pl.Warp([200 + delay], [200.0]) for delay in delays]
        return pl.Alignment(samples=study.names, members=np.empty((0, len(warps))), warps=warps)


class NoRows(pl.Quantifier):
    name = "auto"

    def quantify(self, study, alignment, settings, context):
        names = ("state", "peak", "rt_seconds", "area", "height", "start_seconds", "end_seconds")
        cells = pl.Cells(**dict.fromkeys(names, np.empty((0, len(study.names)))))
        return pl.FeatureTable(samples=study.names, features=(), cells=cells)


@pl.hookimpl
def register_importers():
    return [ArrayImporter()]


@pl.hookimpl
def register_processors():
    return [NoPeaks()]


@pl.hookimpl
def register_aligners():
    return [SheetWarps()]


@pl.hookimpl
def register_quantifiers():
    return [NoRows()]


class TargetedStudy:
    def __init__(self, folder, monkeypatch):
        points = [EntryPoint(name, f"peakloom_plugins.{name}", "peakloom") for name in BUILT_IN]
        points.append(EntryPoint("targeted", __name__, "peakloom"))
        monkeypatch.setattr(registry, "entry_points", lambda group: points)
        self.folder, self.rows = folder, {}
        self.runs, self.project = folder / "runs", folder / "study.peakloom"
        self.runs.mkdir()

    def add(self, name, *peaks, sim=None, sheet=None, **options):
        arrays = scans(peaks, seed=len(self.rows), **options)
        np.savez(self.runs / name, **arrays, **{f"sim_{k}": x for k, x in (sim or {}).items()})
        self.rows[name] = {"sample": name, **(sheet or {})}

    def add_standards(self, levels, *others, response=lambda level: 1e4 * level, batch=""):
        """Of a compound at 200 s on m/z 60, with half as much on 70."""
        for level in levels:
            row = {"type": "standard", "concentration": level, "batch": batch}
            own = peak(200, response(level), {60: 1, 70: 0.5})
            self.add(f"std{batch}{level}", own, *others, sheet=row)

    def run(self, listed=None, **options):
        """`listed` is the text of a target list."""
        with (sheet := self.folder / "sheet.csv").open("w", newline="", encoding="utf-8") as file:
            headings = dict.fromkeys(key for row in self.rows.values() for key in row)
            writer = csv.DictWriter(file, list(headings))
            writer.writeheader()
            writer.writerows(self.rows.values())
        if listed:
            options["targets"] = self.folder / "targets.csv"
            options["targets"].write_text(listed, "utf-8")
        return pl.run(self.runs, project=self.project, samples=sheet, **options)

    def measure(self, *targets, **settings):
        if not self.project.exists():
            self.run()
        settings = {f"targets.{name}": value for name, value in settings.items()}
        pl.set_targets(self.project, targets or None, settings=settings)
        return self.shown()

    def shown(self):
        """For each target, its `Quantitation` under `whole`, and a row for each sample."""
        with pl.Project(self.project) as project:
            result = project.result()
        self.findings = [finding.message for finding in result.checks if finding.check == "target"]
        return [Values(one, result.study.names) for one in result.targets]


class Values:
    def __init__(self, one, names):
        self.whole = one
        states = [pl.State(state).name.lower() for state in one.cells.state]
        for name, values in {
            "state": states,
            "area": one.cells.area,
            "rt": one.cells.rt_seconds,
            "concentration": one.concentration,
            "accuracy": one.accuracy,
            "flags": map(set, one.flags),
            "reason": one.reasons,
            "unit": one.units,
            "signal": one.signals,
        }.items():
            setattr(self, name, dict(zip(names, values, strict=True)))


def target(name="x", seconds=200, mz=60, **fields):
    return pl.Target(name=name, rt_seconds=seconds, quant_mz=mz, **fields)
