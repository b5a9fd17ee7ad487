"""What each exporter is for, in a user's words, the most wanted first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from peakloom.gui.wording import spelled_out
from peakloom.workflow import PluginInfo


@dataclass(frozen=True)
class ExportJob:
    """`ending` is only for the name that is suggested. A folder has none."""

    title: str
    ending: str = ""
    for_older_tool: bool = False
    needs_targets: bool = False


def _older(title: str, ending: str = "") -> ExportJob:
    return ExportJob(title, ending, for_older_tool=True)


JOBS = {
    "xlsx": ExportJob("Save the table for Excel", ".xlsx"),
    "html": ExportJob("Read or print a report", ".html"),
    "results": ExportJob("Save all tables as CSV files"),
    "metaboanalyst": ExportJob("Do statistics in MetaboAnalyst", ".csv"),
    "msp": ExportJob("Search the spectra in NIST MS Search", ".msp"),
    "library": ExportJob("Build a library of the named compounds", ".msp"),
    "msl": ExportJob("Look for these compounds with AMDIS", ".msl"),
    "gnps": ExportJob("Make a molecular network in GNPS"),
    "mztab": ExportJob("Deposit the study as mzTab-M", ".mzTab"),
    "target-list": ExportJob("Keep the target list for the next study", ".csv", needs_targets=True),
    "matrix": _older("Aligned peaks, side by side", ".csv"),
    "fragmentalign": _older("FragmentAlign: the result folder"),
    "fragmentalign-peaks": _older("FragmentAlign: the peak files"),
    "fragmentalign-standards": _older("FragmentAlign: endogenous standards", ".txt"),
    "gcaligner": _older("GCALIGNER: the aligned spreadsheet", ".txt"),
    "gckovats": _older("GCKOVATS: peak lists with indices", ".txt"),
    "metcofei": _older("MET-COFEI: the Result folder"),
    "iden": _older("MET-COFEI: one sample's identifications", ".IDEN"),
    "metcofei-spectrum": _older("MET-COFEI: one spectrum", ".txt"),
}


def job_of(exporter: PluginInfo) -> ExportJob:
    """Any other exporter goes by its own summary."""
    return JOBS.get(exporter.name) or ExportJob(exporter.summary or spelled_out(exporter.name))


def in_order(exporters: Sequence[PluginInfo]) -> list[PluginInfo]:
    """Other parties' come after the usual jobs, and before those for older tools."""
    ranks = {name: rank for rank, name in enumerate(JOBS)}
    return sorted(
        exporters, key=lambda e: (job_of(e).for_older_tool, ranks.get(e.name, len(ranks)))
    )
