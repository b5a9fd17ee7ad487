"""Groups' spectra as text: Figures 14 and 15 of MET-COFEI's manual."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from peakloom import Peak, PeakList, Spectrum
from peakloom_plugins.importers.metcofei.iden_records import EXTRACTED, GROUP, MATCHED, NAME, SCORE
from peakloom_plugins.processors.metcofei.matches import LIBRARY_SPECTRUM, MATCH_SCORE, ions_text

BASE_PEAK = 1000


def write_lines(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(f"{line}\n" for line in lines)


def write_spectrum(path: Path, spectrum: Spectrum) -> None:
    scaled = spectrum.intensity * BASE_PEAK / (spectrum.intensity.max() or 1)
    ions = zip(spectrum.mz.round(5).tolist(), scaled.tolist(), strict=True)
    write_lines(path, ["M/Z\tIntensity", *(f"{mz:.10g}\t{value:.7g}" for mz, value in ions)])


def write_iden(path: Path, peaks: PeakList) -> None:
    write_lines(path, (line for n, peak in enumerate(peaks, start=1) for line in _record(n, peak)))


def _record(number: int, peak: Peak) -> Iterator[str]:
    if not peak.spectrum:
        return
    yield from (f"{GROUP}:{number}", f"{EXTRACTED}:", ions_text(peak.spectrum))
    if peak.name:
        yield from (f"{MATCHED}:", f"{NAME}:{' '.join(peak.name.split())}")
        if MATCH_SCORE in peak.quality:
            yield f"{SCORE}:{peak.quality[MATCH_SCORE]:g}"
        if matched := peak.attributes.get(LIBRARY_SPECTRUM):
            yield matched
