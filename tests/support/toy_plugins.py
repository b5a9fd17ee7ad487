"""Small plugins of all six kinds, which take the default names in place of the built-in ones.

A toy file is the word TOY and then a JSON object with a `kind`.
"""

import json
import os
import threading
from dataclasses import dataclass
from importlib.metadata import EntryPoint
from pathlib import Path

import numpy as np

import peakloom as pl

MAGIC = b"TOY "
HALF_WIDTH_SECONDS = 6.0
ENTRY_POINT = EntryPoint("toys", "support.toy_plugins", "peakloom")


def _peak_lists(lists):
    return [
        pl.PeakList([pl.Peak(rt_seconds=t, mz=mz, area=a) for t, mz, a in peaks], sample=name)
        for name, peaks in lists.items()
    ]


@dataclass(frozen=True)
class ImporterSettings:
    gain: float = pl.setting(1.0, help="Multiplies every intensity.", minimum=0)


class ToyImporter(pl.Importer):
    name = "toy"
    kinds = (pl.Kind.RUN, pl.Kind.PEAKS, pl.Kind.ALIGNMENT, pl.Kind.SAMPLES, pl.Kind.SETTINGS)
    extensions = (".toy",)
    settings = ImporterSettings

    def recognise(self, source):
        return source.head.split(b'"')[3].decode() if source.head.startswith(MAGIC) else None

    def read(self, source, settings, context):
        try:
            data = json.loads(source.content().removeprefix(MAGIC))
        except json.JSONDecodeError as error:
            raise pl.InputError(source.path, "it is cut off", f"byte {error.pos}") from None
        match data["kind"]:
            case "run":
                return pl.Reading(run=self._run(data, settings), assumed=data["assumed"])
            case "peaks":
                return pl.Reading(peaks=_peak_lists(data["lists"]))
            case "alignment":
                alignment = pl.Alignment(samples=data["samples"], members=data["members"])
                peaks = _peak_lists(data.get("lists", {})) or None
                return pl.Reading(alignment=alignment, peaks=peaks)
            case "samples":
                return pl.Reading(samples=[pl.Sample(**row) for row in data["rows"]])
        return pl.Reading(settings=data["values"])

    def _run(self, data, settings):
        times, masses = np.arange(0, 120, 0.5), np.array([50.0, 73.0, 91.0, 147.0])
        signal = np.zeros((len(times), len(masses)))
        for seconds, mz, height in data["compounds"]:
            signal[:, masses == mz] += height * np.exp(-0.5 * ((times[:, None] - seconds) / 2) ** 2)
        return pl.Run(
            rt_seconds=times,
            offsets=np.arange(len(times) + 1) * len(masses),
            mz=np.tile(masses, len(times)),
            intensity=signal.round().ravel() * settings.gain,
            attributes=data["attributes"],
        )


@dataclass(frozen=True)
class ProcessorSettings:
    threshold: float = pl.setting(50.0, help="The least height.", unit="counts", minimum=0)


def _misbehave(attributes):
    """A run's attributes can ask for any of the ways in which real work goes wrong."""
    if "raise" in attributes:
        raise ZeroDivisionError(attributes["raise"])
    if "die" in attributes:
        os._exit(9)
    for trouble, act in (("die_once", lambda: os._exit(9)), ("hang_once", threading.Event().wait)):
        if trouble in attributes and not (mark := Path(attributes[trouble])).exists():
            draft = mark.with_suffix(".draft")
            draft.write_text(str(os.getpid()))
            draft.rename(mark)
            act()


class ToyProcessor(pl.Processor):
    name = "auto"
    settings = ProcessorSettings

    def find_peaks(self, run, settings, context):
        _misbehave(run.attributes)
        total = run.total_ion_current()
        tops = 1 + np.flatnonzero((total[1:-1] > total[:-2]) & (total[1:-1] >= total[2:]))
        peaks = [
            pl.Peak(
                rt_seconds=run.rt_seconds[top],
                area=total[top],
                spectrum=pl.nominal_spectrum(run.scan(top)),
            )
            for top in tops
            if total[top] >= settings.threshold
        ]
        if not peaks:
            context.warn("nothing stands out")
        return pl.PeakList(peaks, estimates={"process": os.getpid()})


@dataclass(frozen=True)
class AlignerSettings:
    window: float = pl.setting(5.0, help="The widest gap in a row.", unit="s", minimum=0)


class ToyAligner(pl.Aligner):
    name = "auto"
    settings = AlignerSettings

    def align(self, study, settings, context):
        peaks = sorted(
            (peak.rt_seconds, column, position)
            for column, peaks in enumerate(study.peak_lists)
            for position, peak in enumerate(peaks)
        )
        rows, last = [], -np.inf
        for seconds, column, position in peaks:
            if seconds - last > settings.window:
                rows.append([pl.NO_PEAK] * len(study.samples))
            rows[-1][column], last = position, seconds
        warps = [pl.Warp([60.0], [60.0 - column]) for column in range(len(study.samples))]
        members = np.reshape(rows, (len(rows), len(study.samples)))
        return pl.Alignment(samples=study.names, members=members, warps=warps)


class SpectralAligner(ToyAligner):
    name = "spectral"
    needs = frozenset({pl.Need.SPECTRA})


class MassAligner(ToyAligner):
    name = "by-mass"
    needs = frozenset({pl.Need.MZ})


class CompleteRows(pl.Reviser):
    """Keeps the rows that have a peak in every sample that is not a blank."""

    name = "complete"
    uses_sample_sheet = True

    def revise(self, study, alignment, settings, context):
        counted = [sample.type is not pl.SampleType.BLANK for sample in study.samples]
        complete = (alignment.members[:, counted] != pl.NO_PEAK).all(axis=1)
        return pl.Alignment(samples=study.names, members=alignment.members[complete])


def _profile(run, feature):
    near = np.abs(run.rt_seconds - feature.rt_seconds) <= HALF_WIDTH_SECONDS
    ion = run.ion_current(feature.quant_mz - 0.5, feature.quant_mz + 0.5)[near]
    return pl.Profile(run.rt_seconds[near][0], 0.5, ion) if ion.any() else None


def _measure(run, argument):
    features, members, peaks = argument
    times = np.array([feature.rt_seconds for feature in features])
    bounds = times - HALF_WIDTH_SECONDS, times + HALF_WIDTH_SECONDS
    profiles = pl.Profiles.of([run and f.quant_mz and _profile(run, f) for f in features])
    found, area = members != pl.NO_PEAK, pl.integrate(profiles, *bounds)
    state = np.where(np.isnan(area), pl.State.ABSENT, pl.State.BACKFILLED)
    if run is None:
        state[:], area[found] = pl.State.MISSING, peaks.values("area")[members[found]]
    times[found] = peaks.rt_seconds[members[found]]
    cells = pl.Cells(
        state=np.where(found, pl.State.DETECTED, state),
        peak=members,
        rt_seconds=np.where(np.isnan(area), np.nan, times),
        area=area,
        height=np.full(len(features), np.nan),
        start_seconds=bounds[0],
        end_seconds=bounds[1],
    )
    return cells, profiles


def _feature(study, row):
    lists = zip(study.peak_lists, row, strict=True)
    first = next(peaks[position] for peaks, position in lists if position != pl.NO_PEAK)
    quant_mz = first.spectrum.base_mz if first.spectrum else None
    return pl.Feature(rt_seconds=first.rt_seconds, spectrum=first.spectrum, quant_mz=quant_mz)


class ToyQuantifier(pl.Quantifier):
    name = "auto"

    def quantify(self, study, alignment, settings, context):
        features = [_feature(study, row) for row in alignment.members]
        arguments = [
            (features, members, peaks)
            for members, peaks in zip(alignment.members.T, study.peak_lists, strict=True)
        ]
        cells, profiles = zip(*context.map_runs(_measure, study, arguments), strict=True)
        return pl.FeatureTable.from_columns(study.names, features, cells, profiles)


class RawQuantifier(ToyQuantifier):
    name = "raw"
    needs = frozenset({pl.Need.RAW_SIGNAL})


@dataclass(frozen=True)
class ExporterSettings:
    digits: int = pl.setting(3, help="Decimal places of an area.", minimum=0, maximum=9)


class ToyExporter(pl.Exporter):
    name = "results"
    settings = ExporterSettings

    def write(self, result, path, settings, context):
        table = result.table
        content = {
            "samples": table.samples,
            "rt_seconds": [feature.rt_seconds for feature in table.features],
            "states": [[pl.State(state).name for state in row] for row in table.cells.state],
            "areas": np.nan_to_num(table.cells.area).round(settings.digits).tolist(),
        }
        path.mkdir()
        (path / "table.json").write_text(json.dumps(content))


@pl.hookimpl
def register_importers():
    return [ToyImporter()]


@pl.hookimpl
def register_processors():
    return [ToyProcessor()]


@pl.hookimpl
def register_aligners():
    return [ToyAligner(), SpectralAligner(), MassAligner()]


@pl.hookimpl
def register_revisers():
    return [CompleteRows()]


@pl.hookimpl
def register_quantifiers():
    return [ToyQuantifier(), RawQuantifier()]


@pl.hookimpl
def register_exporters():
    return [ToyExporter()]
