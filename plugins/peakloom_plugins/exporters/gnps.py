"""The files of GNPS's GC-MS molecular networking, laid out as mzmine writes them."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from peakloom import Context, Exporter, NoSettings, PeakloomError, Result, Source
from peakloom_plugins.exporters.earlier_files import headings, is_among
from peakloom_plugins.exporters.msp_records import ion_lines, one_line
from peakloom_plugins.exporters.result_tables import Value, final_areas
from peakloom_plugins.exporters.sheets import write_csv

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
        samples = [one_line(name) for name in result.table.samples]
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
        metadata = ["filename\tATTRIBUTE_group\tATTRIBUTE_type"]
        metadata += [
            f"{one_line(s.name)}\t{one_line(s.group) or 'none'}\t{s.type}"
            for s in result.study.samples
        ]
        (path / "metadata.txt").write_text("\n".join(metadata) + "\n", "utf-8")
        if ladder := next((c.ladder for c in result.calibrations if c.scale != "fiehn"), None):
            markers = [(round(m.ri / 100), m) for m in ladder.markers if m.ri % 100 == 0]
            listed: list[list[Value]] = [
                [m.name or f"C{n}", n, round(m.rt_seconds, 3)] for n, m in markers
            ]
            write_csv(path / "markers.csv", [["Compound_Name", "Carbon_Number", "RT"], *listed])
