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


def agilent_signal(seconds, counts, version=181, factor=0.5):
    """A `.ch` file of whole `counts` at even times."""
    wide = version > 100
    header = bytearray(bytes([len(str(version))]) + b"%d" % version).ljust(
        0x1800 if wide else 0x400, b"\0"
    )
    struct.pack_into(">I", header, 0x108, len(header) // 512 + 1)
    ends = [round(seconds[0] * 1000), round(seconds[-1] * 1000)]
    struct.pack_into(">ii" if version in (8, 30, 130) else ">ff", header, 0x11A, *ends)
    struct.pack_into(">d", header, 0x127C if wide else 0x284, factor)
    if wide:
        struct.pack_into(">HH", header, 0x101A, round((seconds[1] - seconds[0]) * 50_000), 50_000)
        header[0x104C:0x1051] = b"\x02p\0A\0"
    else:
        header[0x244:0x247] = b"\x02pA"
    if version == 179:
        return bytes(header) + np.asarray(counts, "<f8").tobytes()
    body, last, slope = bytearray(), 0, 0
    for number, count in enumerate(map(int, counts)):
        step, last = count - last, count
        if version in (81, 181):
            fits = abs(step - slope) < 0x7FFF
            body += (
                struct.pack(">h", step - slope)
                if fits
                else b"\x7f\xff" + count.to_bytes(6, signed=True)
            )
            slope = step if fits else 0
            continue
        if number % 25 == 0:
            body += bytes([0x10, min(25, len(counts) - number)])
        body += struct.pack(">h", step) if abs(step) < 0x8000 else struct.pack(">Hi", 0x8000, count)
    return bytes(header + body) + b"\0\0"


def andi_chromatogram(values, attributes=(), **variables):
    file = netCDF4.Dataset("in-memory.cdf", "w", format="NETCDF3_CLASSIC", memory=1)
    file.setncatts(dict(attributes))
    for name, stored in {"ordinate_values": values, **variables}.items():
        dimensions = [file.createDimension(f"{name}_", len(stored))] if np.ndim(stored) else []
        file.createVariable(name, "f4", dimensions)[...] = stored
    return bytes(file.close())


def shimadzu_text(seconds, *signals, tables=""):
    text = "[Header]\nApplication Name\tLabSolutions\n\n[Sample Information]\nSample Name\tS 1\n\n"
    text += tables
    for number, counts in enumerate(signals, start=1):
        text += f"[Chromatogram (Ch{number})]\n# of Points\t{len(counts)}\n"
        text += "R.Time (min)\tIntensity\n"
        text += "".join(f"{t / 60:.5f}\t{y:.0f}\n" for t, y in zip(seconds, counts, strict=True))
        text += "\n"
    return text.replace("\n", "\r\n").encode()


def masshunter(folder, scans, kinds=None):
    """An `AcqData` folder. `kinds` has each scan's MS level and Agilent's scan type."""
    types = {
        "ScanRecordType": "ScanTime:xs:double MSLevel:xs:int ScanType:xs:int "
        "SpectrumParamValues:SpectrumParamsType",
        "SpectrumParamsType": "SpectrumOffset:xs:long ByteCount:xs:int PointCount:xs:int",
    }
    schema = '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">'
    for name, fields in types.items():
        pairs = (field.split(":", 1) for field in fields.split())
        elements = "".join(f'<xs:element name="{key}" type="{kind}"/>' for key, kind in pairs)
        schema += f'<xs:complexType name="{name}"><xs:sequence>{elements}</xs:sequence>'
        schema += "</xs:complexType>"
    index, peaks = bytes(0x58) + struct.pack("<I", 0x5C), bytes(68)
    for (time, mz, counts), kind in zip(scans, kinds or [(1, 1)] * len(scans), strict=True):
        index += struct.pack("<diiqii", time / 60, *kind, len(peaks), 16 * len(mz), len(mz))
        peaks += np.array([mz, counts], "<f8").tobytes()
    (folder := folder / "AcqData").mkdir(parents=True)
    (folder / "MSScan.xsd").write_text(schema + "</xs:schema>")
    (folder / "MSTS.xml").write_text(f"<a><NumOfScans>{len(scans)}</NumOfScans></a>")
    (folder / "MSScan.bin").write_bytes(index)
    (folder / "MSPeak.bin").write_bytes(peaks)
    return folder
