"""Writers of MET-COFEI's files. A Group_ID is a peak's place in its sample's list, from 1."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from peakloom import Context, Exporter, PeakList, Result, UsageError, setting
from peakloom_plugins.exporters.csv_cells import CsvSettings, mark_as_utf8
from peakloom_plugins.exporters.metcofei.folder import write_folder
from peakloom_plugins.exporters.metcofei.spectra import write_iden, write_spectrum


@dataclass(frozen=True)
class SampleChoice:
    sample: str | None = setting(None, help="The sample's name, if there are several.")


@dataclass(frozen=True)
class GroupChoice(SampleChoice):
    group: int = setting(1, minimum=1, help="The Group_ID, as in the sample's peak lists.")


class FolderExporter(Exporter[CsvSettings]):
    name = "metcofei"
    summary = "MET-COFEI's Result folder: peak lists, .IDEN files and the aligned list"
    settings = CsvSettings

    def write(self, result: Result, path: Path, settings: CsvSettings, context: Context) -> None:
        write_folder(result, path, context)
        mark_as_utf8(path.glob("*.csv"), settings)


class IdenExporter(Exporter[SampleChoice]):
    name = "iden"
    summary = "One sample's spectra and library matches, as MET-COFEI's .IDEN"
    settings = SampleChoice

    def write(self, result: Result, path: Path, settings: SampleChoice, context: Context) -> None:
        peaks = _peaks_of(result, settings.sample, self.name)
        if not any(peak.spectrum for peak in peaks):
            raise UsageError("An .IDEN file lists spectra, and this sample has none.")
        write_iden(path, peaks)


class SpectrumExporter(Exporter[GroupChoice]):
    name = "metcofei-spectrum"
    summary = "One group's spectrum as text, as MET-COFEI exports it"
    settings = GroupChoice

    def write(self, result: Result, path: Path, settings: GroupChoice, context: Context) -> None:
        peaks = _peaks_of(result, settings.sample, self.name)
        given = f"The setting {self.name}.group is {settings.group}"
        if settings.group > len(peaks):
            raise UsageError(f"{given}, but the sample has {len(peaks)} groups.")
        if not (spectrum := peaks[settings.group - 1].spectrum):
            raise UsageError(f"{given}, but that peak has no spectrum.")
        write_spectrum(path, spectrum)


def _peaks_of(result: Result, sample: str | None, exporter: str) -> PeakList:
    names = result.study.names
    if sample is None and len(names) == 1:
        sample = names[0]
    if sample not in names:
        cause = f"There is no sample {sample!r}" if sample else "There are several samples"
        raise UsageError(f"{cause}. Choose one, as in {exporter}.sample={names[0]}")
    return result.study.peak_lists[names.index(sample)]
