"""MET-COFEI's extraction and identification of compounds."""

from __future__ import annotations

from peakloom import Context, PeakList, Processor, Run
from peakloom_plugins.processors.metcofei.settings import Settings
from peakloom_plugins.single_signal import require_spectra


class MetcofeiProcessor(Processor[Settings]):
    name = "metcofei"
    summary = "MET-COFEI: mass traces, wavelet peak detection and grouping by peak shape"
    version = "2"
    settings = Settings

    def find_peaks(self, run: Run, settings: Settings, context: Context) -> PeakList:
        require_spectra(run, self.name)
        from peakloom_plugins.processors.metcofei.method import find_peaks

        return find_peaks(run, settings, context)
