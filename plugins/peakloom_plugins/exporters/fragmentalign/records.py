"""Peaks in the FragmentAlign format (section 5-1 of its manual)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

from peakloom import Peak, Spectrum, nominal_mass, nominal_spectrum

IONS_PER_LINE = 5


def intensity_of(peak: Peak) -> float:
    """What FragmentAlign calls a peak's intensity: the sum of its ions' areas."""
    total = float(peak.spectrum.intensity.sum()) if peak.spectrum else 0.0
    if peak.area is None:
        return total
    if peak.spectrum and peak.quant_mz:  # the area is that ion's alone
        same = nominal_mass(peak.spectrum.mz) == nominal_mass(peak.quant_mz)
        if (part := float(peak.spectrum.intensity[same].sum())) > 0:
            return peak.area * total / part
    return peak.area


def ions_of(peak: Peak) -> Spectrum | None:
    """The spectrum, scaled so that it adds up to the peak's intensity."""
    if not peak.spectrum or (total := peak.spectrum.intensity.sum()) <= 0:
        return None
    if (intensity := intensity_of(peak)) <= 0:
        return peak.spectrum
    return Spectrum(peak.spectrum.mz, peak.spectrum.intensity * (intensity / total))


def average_of(peaks: Sequence[Peak], name: str | None, comment: str | None) -> Peak:
    """The plain mean of times, indices and unnormalised ions, so larger peaks count for more."""
    spectra = [spectrum for spectrum in map(ions_of, peaks) if spectrum]
    mz = np.concatenate([[], *(spectrum.mz for spectrum in spectra)])
    values = np.concatenate([[], *(spectrum.intensity / len(peaks) for spectrum in spectra)])
    indices = [peak.ri for peak in peaks if peak.ri is not None]
    return Peak(
        rt_seconds=fmean(peak.rt_seconds for peak in peaks),
        ri=fmean(indices) if indices else None,
        area=fmean(map(intensity_of, peaks)),
        spectrum=nominal_spectrum(Spectrum(mz, values)) if spectra else None,
        name=name,
        comment=comment,
    )


def name_of(peak: Peak, position: int) -> str:
    """The format requires one."""
    return one_line(peak.name) or f"Peak{position}"


def one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def write_peaks(path: Path, peaks: Iterable[Peak]) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(_record(peak, position) for position, peak in enumerate(peaks))


def _record(peak: Peak, position: int) -> str:
    lines = [f"NAME: {name_of(peak, position)}", f"Synon: RT:{peak.rt_seconds:.4f}sec"]
    if peak.ri is not None:
        lines.append(f"Synon: RI:{peak.ri:.4f}")
    if peak.ignored:
        lines.append("Synon: Ignored")
    ions = []
    if spectrum := ions_of(peak):
        pairs = zip(spectrum.mz.round(5).tolist(), spectrum.intensity.tolist(), strict=True)
        ions = [f"{mz:.10g} {intensity:.10g};" for mz, intensity in pairs]
    elif peak.area is not None:  # there are no ions to carry it
        lines.append(f"Synon: Area:{peak.area:.10g}")
    if comment := one_line(peak.comment):
        lines.append(f"Comments: {comment}")
    lines += [f"DB#: {position}", f"Num Peaks: {len(ions)}"]
    lines += [" ".join(ions[at : at + IONS_PER_LINE]) for at in range(0, len(ions), IONS_PER_LINE)]
    return "\n".join(lines) + "\n\n"
