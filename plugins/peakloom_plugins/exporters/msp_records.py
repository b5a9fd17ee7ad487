"""Features as MSP records."""

from __future__ import annotations

from peakloom import Feature, Spectrum


def msp_record(feature: Feature) -> str:
    """The record and the blank line after it. A feature with no spectrum lists no ions."""
    lines = [f"Name: {one_line(feature.name) or feature.number}", f"DB#: {feature.number}"]
    if feature.ri is not None:
        lines.append(f"RI: {feature.ri:.2f}")
    if feature.inchikey:
        lines.append(f"InChIKey: {one_line(feature.inchikey)}")
    spectrum = feature.spectrum
    lines.append(f"Num Peaks: {len(spectrum or ())}")
    if spectrum:
        lines += ion_lines(spectrum)
    return "\n".join(lines) + "\n\n"


def ion_lines(spectrum: Spectrum) -> list[str]:
    ions = zip(spectrum.mz.round(5).tolist(), spectrum.intensity.tolist(), strict=True)
    return [f"{mz:.10g} {intensity:.7g}" for mz, intensity in ions]


def one_line(text: str | None) -> str:
    """A line break would start another field."""
    return " ".join((text or "").split())
