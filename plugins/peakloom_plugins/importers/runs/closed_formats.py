"""Vendors' own formats that are not read. Each is named, with the way to export it."""

from __future__ import annotations

import re

from peakloom import Context, Importer, InputError, Kind, NoSettings, Reading, Source

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # Microsoft's container, which Shimadzu uses
THERMO_MAGIC = b"\x01\xa1" + "Finnigan".encode("utf-16-le")
WATERS_SCANS = re.compile(r"_func\d+\.dat", re.IGNORECASE)

QGD = (
    "a Shimadzu GC-MS run (.qgd); export it from GCMSsolution or LabSolutions as AIA/ANDI "
    "netCDF (.cdf), or as mzXML"
)
GCD = (
    "a Shimadzu GC run (.gcd); export it from LabSolutions or GCsolution as ASCII text with its "
    "chromatogram, or as AIA/ANDI netCDF (.cdf)"
)
THERMO = (
    "a Thermo run (.raw); export it as ANDI netCDF (.cdf) with Xcalibur's File Converter, or "
    "convert it to mzML with ProteoWizard's msconvert or ThermoRawFileParser"
)
WATERS = (
    "a Waters or PerkinElmer run (.raw); export it as netCDF (.cdf) with DataBridge, or convert "
    "it to mzML with ProteoWizard's msconvert"
)
VARIAN = (
    "a Varian run (.sms or .xms); export it as ANDI netCDF (.cdf) from MS Workstation, or "
    "convert it to netCDF or mzML with OpenChrom"
)
BY_EXTENSION = {".qgd": QGD, ".gcd": GCD, ".sms": VARIAN, ".xms": VARIAN}


class ClosedFormatImporter(Importer[NoSettings]):
    """It objects to a file and never claims one, lest it pass for a sample beside its export."""

    name = "closed-formats"
    summary = "Says how to export Shimadzu's, Thermo's, Waters's and Varian's own files"
    kinds = (Kind.RUN,)

    def recognise(self, source: Source) -> Kind | None:
        if found := _format_of(source):
            raise InputError(source.path, f"it is {found}")
        return None

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        self.recognise(source)
        raise source.wrong_format("a vendor's format that is known")


def _format_of(source: Source) -> str | None:
    if source.path.is_dir():
        try:
            names = [child.name for child in source.path.iterdir()]
        except OSError:
            return None
        return WATERS if any(map(WATERS_SCANS.fullmatch, names)) else None
    head = source.head
    if head.startswith(THERMO_MAGIC):
        return THERMO
    if head.startswith(COMPOUND_FILE) and "GCMS Raw Data".encode("utf-16-le") in head:
        return QGD
    if WATERS_SCANS.fullmatch(source.path.name):
        return f"part of {WATERS}"
    if b"\0" in head and b"MSData\0" in head[:4096] and b"InjectionLog\0" in head[:4096]:
        return VARIAN  # the names of its sections
    if source.suffix == ".raw":
        return f"probably {THERMO}"
    return BY_EXTENSION.get(source.suffix)
