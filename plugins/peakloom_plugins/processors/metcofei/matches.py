"""How a peak keeps its library match, so that `.IDEN` can be written without the library."""

from __future__ import annotations

from peakloom import Spectrum

MATCH_SCORE = "match_score"  # in `Peak.quality`
LIBRARY_SPECTRUM = "library_spectrum"  # in `Peak.attributes`, as `ions_text`
IONS_PER_LINE = 5


def ions_text(spectrum: Spectrum) -> str:
    """Lines of `(m/z intensity)` pairs."""
    pairs = zip(spectrum.mz.round(5).tolist(), spectrum.intensity.tolist(), strict=True)
    ions = [f"({mz:.10g} {intensity:.10g})" for mz, intensity in pairs]
    starts = range(0, len(ions), IONS_PER_LINE)
    return "\n".join(" ".join(ions[start : start + IONS_PER_LINE]) for start in starts)
