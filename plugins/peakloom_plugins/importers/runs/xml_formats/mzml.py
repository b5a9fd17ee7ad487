"""mzML, the HUPO-PSI format that ProteoWizard, OpenChrom and most converters write."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from peakloom import Context, Importer, InputError, Kind, Reading, Source
from peakloom_plugins.importers.runs.limits import check_run_size
from peakloom_plugins.importers.runs.scan_times import seconds_per_unit
from peakloom_plugins.importers.runs.scans import TANDEM_SCANS, Array, Scans, series_name
from peakloom_plugins.importers.runs.xml_formats.ion_traces import IonTrace, scans_of
from peakloom_plugins.importers.runs.xml_formats.mzml_terms import (
    INTENSITY_ARRAY,
    MZ_ARRAY,
    TIME_ARRAY,
    Term,
    Vocabulary,
    number_of,
    seconds_per_unit_of,
)
from peakloom_plugins.importers.runs.xml_formats.xml_stream import (
    Element,
    located,
    root_tag,
    stream_elements,
)
from peakloom_plugins.importers.time_units import TimeSettings

MS_LEVEL, START_TIME, TARGET_MZ = "MS:1000511", "MS:1000016", "MS:1000827"
PROFILE, CENTROID, NEGATIVE = "MS:1000128", "MS:1000127", "MS:1000129"
MSN_SPECTRUM, SIM_SPECTRUM, WAVELENGTH_ARRAY = "MS:1000580", "MS:1000582", "MS:1000617"
# The chromatograms of a selected ion's current, of its monitoring, and of a selected reaction.
ION_CHROMATOGRAMS = frozenset({"MS:1000627", "MS:1001472", "MS:1001473"})
TAGS = ("referenceableParamGroup", "sample", "spectrum", "chromatogram")

_MZ_IN_ID = re.compile(r"(?:Q[13]=|SIC |(?<=\d),)(\d+(?:\.\d+)?)")


class MzmlImporter(Importer[TimeSettings]):
    name = "mzml"
    summary = "mzML runs, of scans or of selected-ion chromatograms"
    settings = TimeSettings
    kinds = (Kind.RUN,)
    extensions = (".mzml",)

    def recognise(self, source: Source) -> Kind | None:
        return Kind.RUN if root_tag(source) in ("mzml", "indexedmzml") else None

    def read(self, source: Source, settings: TimeSettings, context: Context) -> Reading:
        if not self.recognise(source):
            raise source.wrong_format("an mzML file")
        content = _Content()
        for element in stream_elements(source, TAGS, context):
            with located(source, element, "id"):
                content.add(element)
        try:
            return content.reading(settings)
        except ValueError as error:
            raise InputError(source.path, str(error)) from None


class _Content:
    """What the file has shown so far. Times are in seconds, unless the file states no unit."""

    def __init__(self) -> None:
        self._vocabulary = Vocabulary()
        self._scans = Scans()
        self._traces: list[IonTrace] = []
        self._trace_points = 0
        self._has_reactions = False
        self._states_unit: bool | None = None
        self._left_out: Counter[str] = Counter()
        self._attributes: dict[str, str] = {}

    def add(self, element: Element) -> None:
        if element.tag == "spectrum":
            self._add_spectrum(element)
        elif element.tag == "chromatogram":
            self._add_chromatogram(element)
        elif element.tag == "referenceableParamGroup":
            self._vocabulary.define(element)
        elif name := element.attributes.get("name") or element.attributes.get("id"):
            self._attributes["sample"] = name

    def _add_spectrum(self, spectrum: Element) -> None:
        # Version 1.0 has a description where later ones have a list of scans.
        scans = spectrum.find("scanList", "scan") + spectrum.find("spectrumDescription", "scan")
        terms = self._vocabulary.terms([spectrum, *spectrum.find("spectrumDescription"), *scans])
        if number_of(terms[MS_LEVEL]) > 1 if MS_LEVEL in terms else MSN_SPECTRUM in terms:
            self._left_out[TANDEM_SCANS] += 1
            return
        arrays = self._vocabulary.arrays(spectrum, MZ_ARRAY, INTENSITY_ARRAY, WAVELENGTH_ARRAY)
        if WAVELENGTH_ARRAY in arrays:
            self._left_out["Spectra of light"] += 1
            return
        if len(arrays) < 2 and spectrum.attributes.get("defaultArrayLength") != "0":
            raise ValueError("it lacks its m/z or its intensity array")
        mz, intensity = (
            arrays[name].values if name in arrays else np.empty(0)
            for name in (MZ_ARRAY, INTENSITY_ARRAY)
        )
        if START_TIME not in terms:
            if len(mz) or len(intensity):
                raise ValueError("it has no scan start time")
            self._left_out["Empty spectra with no time"] += 1
            return
        self._scans.add(
            number_of(terms[START_TIME]) * self._time_scale(terms[START_TIME]),
            mz,
            intensity,
            False if CENTROID in terms else PROFILE in terms or None,
            series_name(negative=NEGATIVE in terms, selected_ions=SIM_SPECTRUM in terms),
        )

    def _add_chromatogram(self, chromatogram: Element) -> None:
        identifier = chromatogram.attributes.get("id", "")
        terms = self._vocabulary.terms([chromatogram])
        if ION_CHROMATOGRAMS.isdisjoint(terms) and "SIC" not in identifier.split():
            return  # totals, which the scans give again, or pressures and the like
        if len(self._scans):
            self._left_out["Selected-ion chromatograms beside the scans"] += 1
            return
        windows = [chromatogram.find(part, "isolationWindow") for part in ("precursor", "product")]
        targets = [self._vocabulary.terms(window).get(TARGET_MZ) for window in windows]
        masses = [mz for target in targets if target and (mz := number_of(target))]
        masses = masses or [float(mz) for mz in _MZ_IN_ID.findall(identifier)]
        if not masses:
            raise ValueError("it does not say which m/z it follows")
        arrays = self._vocabulary.arrays(chromatogram, TIME_ARRAY, INTENSITY_ARRAY)
        if len(arrays) < 2 or len(arrays[TIME_ARRAY].values) != len(arrays[INTENSITY_ARRAY].values):
            raise ValueError("it needs one intensity for each time")
        times: Array = arrays[TIME_ARRAY].values.astype(float)
        self._trace_points += len(times)
        check_run_size(self._trace_points)
        self._has_reactions |= masses[0] != masses[-1]
        times *= self._time_scale(arrays[TIME_ARRAY].term)
        self._traces.append(IonTrace(masses[-1], times, arrays[INTENSITY_ARRAY].values))

    def _time_scale(self, term: Term) -> float:
        scale = seconds_per_unit_of(term)
        if self._states_unit not in (None, scale is not None):
            raise ValueError("some times state their unit and some do not")
        self._states_unit = scale is not None
        return scale or 1.0

    def reading(self, settings: TimeSettings) -> Reading:
        assumed: list[str] = []
        scans = self._scans
        if self._traces and not len(scans):
            scans = scans_of(self._traces)
            assumed.append(f"Scans were rebuilt from ion chromatograms: {len(self._traces):,}.")
            if self._has_reactions:
                assumed.append("Each selected reaction (SRM) stands at its product's m/z.")
        scans.require_some(self._left_out)
        scale = 1.0
        if not self._states_unit:
            scale = seconds_per_unit(scans.times, settings, MzmlImporter.name, assumed)
        dropped = [f"{what}: {count:,}." for what, count in self._left_out.items()]
        run = scans.run(assumed, dropped, self._attributes, scale)
        return Reading(run=run, assumed=assumed, dropped=dropped)
