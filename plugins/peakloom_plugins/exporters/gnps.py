"""The files of GNPS's GC-MS molecular networking, laid out as mzmine writes them."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from peakloom import Context, Exporter, NoSettings, PeakloomError, Result, Source
from peakloom_plugins.exporters.earlier_files import headings, is_among
from peakloom_plugins.exporters.msp_records import ion_lines, one_line
from peakloom_plugins.exporters.result_tables import Value, final_areas
from peakloom_plugins.exporters.sheets import write_csv

EXTENSION = ".mzML"  # which some of its scripts look for
FILES = {
    "spectra.mgf": r"BEGIN IONS\nFEATURE_ID=\d+\nPEPMASS=.*\nRTINSECONDS=",
    "spectra_quant.csv": headings("row ID", "row m/z", "row retention time"),
    "metadata.txt": headings("filename", "ATTRIBUTE_group", "ATTRIBUTE_type"),
}
OCCASIONAL_FILES = {"markers.csv": headings("Compound_Name", "Carbon_Number", "RT")}


class GnpsExporter(Exporter[NoSettings]):
    name = "gnps"
    summary = "A folder of spectra, areas, metadata and markers for GNPS GC-MS"
    files = tuple(FILES)
    occasional_files = tuple(OCCASIONAL_FILES)

    def could_have_written(self, source: Source) -> bool:
        return is_among(source, FILES | OCCASIONAL_FILES)

    def write(self, result: Result, path: Path, settings: NoSettings, context: Context) -> None:
        areas = np.nan_to_num(final_areas(result)).tolist()
        samples = _file_names(result.table.samples)
        records, rows = [], []
        for feature, values in zip(result.table.features, areas, strict=True):
            if spectrum := feature.spectrum:
                mz, number = feature.quant_mz or spectrum.base_mz, feature.number
                records += [
                    *("BEGIN IONS", f"FEATURE_ID={number}", f"PEPMASS={mz:.10g}"),
                    *(f"RTINSECONDS={feature.rt_seconds:.3f}", f"SCANS={number}"),
                    *("MSLEVEL=2", "CHARGE=1+", f"Num peaks={len(spectrum)}"),  # 2 even for EI
                    *(*ion_lines(spectrum), "END IONS", ""),
                ]
                rows.append([number, mz, round(feature.rt_seconds / 60, 5), *values])
        if not rows:
            raise PeakloomError("GNPS needs spectra, and no feature has one.")
        path.mkdir()
        (path / "spectra.mgf").write_text("\n".join(records), "utf-8")
        headings = ["row ID", "row m/z", "row retention time", *(f"{s} Peak area" for s in samples)]
        write_csv(path / "spectra_quant.csv", [headings, *rows])
        metadata = [["filename", "ATTRIBUTE_group", "ATTRIBUTE_type"]]
        metadata += [
            [name, one_line(sample.group) or "none", sample.type]
            for name, sample in zip(samples, result.study.samples, strict=True)
        ]
        write_csv(path / "metadata.txt", metadata, "\t")
        if ladder := next((c.ladder for c in result.calibrations if c.scale != "fiehn"), None):
            markers = [(round(m.ri / 100), m) for m in ladder.markers if m.ri % 100 == 0]
            listed: list[list[Value]] = [
                [m.name or f"C{n}", n, round(m.rt_seconds, 3)] for n, m in markers
            ]
            write_csv(path / "markers.csv", [["Compound_Name", "Carbon_Number", "RT"], *listed])


def _file_names(samples: Iterable[str]) -> list[str]:
    """Such that GNPS finds each in both tables.

    It skips a name that is short or a number, which the extension prevents. From the areas'
    headings alone it cuts any folder, and the words "filtered" and "Peak area".
    """
    names: dict[str, None] = {}
    for sample in samples:
        stem = one_line(sample).replace("/", "_").replace("filtered", "Filtered")
        stem = stem.replace("Peak area", "Peak_area")
        while f"{stem}{EXTENSION}" in names:
            stem += "_"
        names[f"{stem}{EXTENSION}"] = None
    return list(names)
