"""Model values to blobs and back. The names written here are part of the project format."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from peakloom.model import Alignment, Cells, Peak, PeakList, Profiles, Spectrum, Warp
from peakloom.model.arrays import Floats, offsets_of
from peakloom.store.blobs import Arrays, pack, unpack

PEAK_NUMBERS = (
    *("rt_seconds", "area", "height", "quant_mz", "mz", "ri"),
    *("rt2_seconds", "start_seconds", "end_seconds"),
)
PEAK_DETAILS = ("name", "comment", "ignored", "quality", "attributes")
PROFILE_ARRAYS = ("first_seconds", "step_seconds", "offsets", "intensity")
CELL_ARRAYS = ("state", "peak", "rt_seconds", "area", "height", "start_seconds", "end_seconds")


def encode_spectrum(spectrum: Spectrum) -> bytes:
    return pack({"mz": spectrum.mz, "intensity": spectrum.intensity})


def decode_spectrum(blob: bytes) -> Spectrum:
    return Spectrum(**unpack(blob)[0])


def encode_profiles(profiles: Profiles) -> bytes:
    return pack({name: getattr(profiles, name) for name in PROFILE_ARRAYS})


def decode_profiles(blob: bytes) -> Profiles:
    return Profiles(**unpack(blob)[0])


def encode_peaks(peaks: PeakList) -> bytes:
    spectra = [peak.spectrum for peak in peaks if peak.spectrum is not None]
    profiles = Profiles.of([peak.profile for peak in peaks])
    arrays: Arrays = {name: peaks.values(name) for name in PEAK_NUMBERS}
    arrays |= {f"profile.{name}": getattr(profiles, name) for name in PROFILE_ARRAYS}
    arrays |= {
        "spectrum.present": np.array([peak.spectrum is not None for peak in peaks], bool),
        "spectrum.offsets": offsets_of([len(peak.spectrum or ()) for peak in peaks]),
        "spectrum.mz": _joined([spectrum.mz for spectrum in spectra]),
        "spectrum.intensity": _joined([spectrum.intensity for spectrum in spectra]),
    }
    details = [_details_of(peak) for peak in peaks]
    fields = {"sample": peaks.sample, "estimates": dict(peaks.estimates), "details": details}
    return pack(arrays, fields)


def _details_of(peak: Peak) -> dict[str, object]:
    values = {name: getattr(peak, name) for name in PEAK_DETAILS}
    values |= {"quality": dict(peak.quality), "attributes": dict(peak.attributes)}
    return {name: value for name, value in values.items() if value}


def decode_peaks(blob: bytes) -> PeakList:
    arrays, fields = unpack(blob)
    profiles = Profiles(**_prefixed(arrays, "profile."))
    spectra = _prefixed(arrays, "spectrum.")
    offsets = spectra["offsets"].tolist()
    numbers = zip(*(arrays[name].tolist() for name in PEAK_NUMBERS), strict=True)
    peaks = []
    for index, (row, details) in enumerate(zip(numbers, fields["details"], strict=True)):
        known = {name: x for name, x in zip(PEAK_NUMBERS, row, strict=True) if not math.isnan(x)}
        if spectra["present"][index]:
            ions = slice(offsets[index], offsets[index + 1])
            known["spectrum"] = Spectrum(spectra["mz"][ions], spectra["intensity"][ions])
        if len(profiles.intensity):
            known["profile"] = profiles[index]
        peaks.append(Peak(**known, **details))
    return PeakList(tuple(peaks), sample=fields["sample"], estimates=fields["estimates"])


def encode_alignment(alignment: Alignment) -> bytes:
    warps = alignment.warps
    arrays: Arrays = {
        "members": alignment.members,
        "warp.offsets": offsets_of([len(warp.observed_seconds) for warp in warps]),
        "warp.observed": _joined([warp.observed_seconds for warp in warps]),
        "warp.corrected": _joined([warp.corrected_seconds for warp in warps]),
    }
    return pack(arrays, {"estimates": dict(alignment.estimates)})


def decode_alignment(blob: bytes, samples: tuple[str, ...]) -> Alignment:
    arrays, fields = unpack(blob)
    cuts = arrays["warp.offsets"][1:-1]
    knots = np.split(arrays["warp.observed"], cuts), np.split(arrays["warp.corrected"], cuts)
    return Alignment(
        samples=samples,
        members=arrays["members"],
        warps=tuple(map(Warp, *knots)),
        estimates=fields["estimates"],
    )


def encode_cells(cells: Cells) -> bytes:
    arrays = {name: getattr(cells, name) for name in CELL_ARRAYS}
    return pack(arrays | {f"quality.{name}": values for name, values in cells.quality.items()})


def decode_cells(blob: bytes) -> Cells:
    arrays = unpack(blob)[0]
    return Cells(
        **{name: arrays[name] for name in CELL_ARRAYS}, quality=_prefixed(arrays, "quality.")
    )


def _joined(arrays: list[Floats]) -> Floats:
    return np.concatenate(arrays) if arrays else np.empty(0)


def _prefixed(arrays: Arrays, prefix: str) -> dict[str, Any]:
    return {name.removeprefix(prefix): x for name, x in arrays.items() if name.startswith(prefix)}
