"""Writes scans, each a `(seconds, mz, intensity)`, in the raw formats. Writers yield bytes."""

import base64
import struct
import zlib

import netCDF4
import numpy as np

SCANS = [(301.5, [50, 51.5], [1, 2]), (302.0, [], []), (302.5, [60, 61, 73.25], [3, 40, 500])]


def term(accession, value="", unit=""):
    unit = unit and f' unitAccession="{unit}"'
    return f'<cvParam cvRef="MS" accession="{accession}" value="{value}"{unit}/>'


def encoded(values, dtype, deflate):
    content = np.asarray(values, dtype).tobytes()
    return base64.b64encode(zlib.compress(content, 1) if deflate else content).decode()


def data_array(kind, values, dtype="<f8", deflate=False, unit=""):
    types = {"<f4": "MS:1000521", "<f8": "MS:1000523", "<i4": "MS:1000519", "<i8": "MS:1000522"}
    terms = term(types[dtype]) + term("MS:1000574" if deflate else "MS:1000576")
    binary = f"<binary>{encoded(values, dtype, deflate)}</binary>"
    return f"<binaryDataArray>{terms}{term(kind, unit=unit)}{binary}</binaryDataArray>"


def spectrum(scan, terms=None, unit="UO:0000010", dtype="<f8", deflate=False):
    time, mz, intensity = scan
    terms = term("MS:1000511", 1) + term("MS:1000127") if terms is None else terms
    return (
        f'<spectrum id="time={time}" defaultArrayLength="{len(mz)}">{terms}'
        f"<scanList><scan>{term('MS:1000016', time, unit)}</scan></scanList><binaryDataArrayList>"
        f"{data_array('MS:1000514', mz, '<f4' if dtype == '<f4' else '<f8', deflate)}"
        f"{data_array('MS:1000515', intensity, dtype, deflate)}"
        "</binaryDataArrayList></spectrum>\n"
    )


def chromatogram(identifier, minutes, counts, terms=""):
    arrays = data_array("MS:1000595", minutes, unit="UO:0000031") + data_array("MS:1000515", counts)
    return (
        f'<chromatogram id="{identifier}" defaultArrayLength="{len(counts)}">{terms}'
        f"<binaryDataArrayList>{arrays}</binaryDataArrayList></chromatogram>"
    )


def mzml_around(elements, head=""):
    yield b'<?xml version="1.0" encoding="utf-8"?>\n<mzML xmlns="http://psi.hupo.org/ms/mzml">\n'
    yield f"{head}<run><spectrumList>\n".encode()
    yield from (element.encode() for element in elements)
    yield b"</spectrumList></run></mzML>\n"


def mzml(scans, **options):
    return mzml_around(spectrum(scan, **options) for scan in scans)


def mzxml(scans, bits=64, deflate=False):
    yield b'<?xml version="1.0" encoding="ISO-8859-1"?>\n<mzXML xmlns="urn:mzXML"><msRun>\n'
    for number, (time, mz, intensity) in enumerate(scans, start=1):
        pairs = encoded(np.column_stack([mz, intensity]), f">f{bits // 8}", deflate)
        yield (
            f'<scan num="{number}" msLevel="1" peaksCount="{len(mz)}" retentionTime="PT{time}S">'
            f'<peaks precision="{bits}" compressionType="{"zlib" if deflate else "none"}" '
            f'byteOrder="network" contentType="m/z-int">{pairs}</peaks></scan>\n'
        ).encode()
    yield b"</msRun></mzXML>\n"


def jcamp(scans, unit="SECONDS"):
    yield b"##TITLE= a run\n##JCAMP-DX= 5.00\n##DATA TYPE= MASS SPECTRUM\n"
    yield f"##NTUPLES= MASS SPECTRUM\n##SYMBOL= X, Y, T\n##UNITS= M/Z, COUNTS, {unit}\n".encode()
    for time, mz, intensity in scans:
        pairs = "".join(f"{x}, {y}\n" for x, y in zip(mz, intensity, strict=True))
        head = f"##PAGE= T= {time}\n##NPOINTS= {len(mz)}\n##DATA TABLE= (XY..XY), PEAKS\n"
        yield (head + pairs).encode()
    yield b"##END NTUPLES= MASS SPECTRUM\n##END=\n"


def scan_csv(scans):
    masses = sorted({mass for _, mz, _ in scans for mass in mz}) or [50]
    yield ('"Scan","Time",' + ",".join(f'"{mass}"' for mass in masses) + "\r\n").encode()
    for number, (time, mz, intensity) in enumerate(scans, start=1):
        counts = dict(zip(mz, intensity, strict=True))
        cells = ",".join(f"{counts.get(mass, 0):.6e}" for mass in masses)
        yield f"{number},{time},{cells}\r\n".encode()


def agilent(scans):
    """Intensities must be whole numbers that 14 bits and a power of 8 can hold."""
    header = bytearray(b"\x012\0\0\x11GC / MS Data File".ljust(0x200, b"\0"))
    struct.pack_into(">I10xI", header, 0x108, len(header) // 2 + 1, len(scans))
    yield bytes(header)
    for time, mz, intensity in scans:
        counts = np.array(intensity, int)
        power = np.searchsorted([2**14, 2**17, 2**20], counts, side="right")
        points = np.column_stack([np.rint(np.multiply(mz, 20)), power << 14 | counts >> 3 * power])
        head = struct.pack(">HI6xH4x", 14 + 2 * len(mz), round(time * 1000), len(mz))
        yield head + points.astype(">u2").tobytes() + bytes(10)


def andi(scans, format="NETCDF3_CLASSIC", unlimited=False):
    counts = np.int32([len(mz) for _, mz, _ in scans])
    file = netCDF4.Dataset("in-memory.cdf", "w", format=format, memory=1)
    file.createDimension("scan_number", len(scans))
    file.createDimension("point_number", None if unlimited else counts.sum())
    for name, values in {
        "scan_acquisition_time": np.array([time for time, _, _ in scans], float),
        "scan_index": np.cumsum(counts, dtype="i4") - counts,
        "point_count": counts,
        "mass_values": np.concatenate([np.float32(mz) for _, mz, _ in scans]),
        "intensity_values": np.concatenate([np.float32(values) for _, _, values in scans]),
    }.items():
        dimension = "point_number" if name.endswith("values") else "scan_number"
        file.createVariable(name, values.dtype, (dimension,))[:] = values
    yield bytes(file.close())


WRITERS = {
    "agilent": agilent,
    "andi": andi,
    "chromatof-scans": scan_csv,
    "jcamp": jcamp,
    "mzml": mzml,
    "mzxml": mzxml,
}


def scans_in(run):
    spectra = map(run.scan, range(len(run)))
    return [
        (time, spectrum.mz.tolist(), spectrum.intensity.tolist())
        for time, spectrum in zip(run.rt_seconds.tolist(), spectra, strict=True)
    ]
