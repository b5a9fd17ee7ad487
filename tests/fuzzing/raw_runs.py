"""Fuzzes one importer of raw runs. It needs `pip install atheris`, and is no part of CI.

    python tests/fuzzing/raw_runs.py IMPORTER [-max_total_time=60] [other libFuzzer flags]

In place of IMPORTER, `arrays` fuzzes MS-Numpress and the centroiding.
Anything but a reading or an `InputError` is a finding, and belongs in a test.
"""

import os
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris
import numpy as np

os.environ["NUMBA_DISABLE_JIT"] = "1"  # as plain Python, kernels are traced and bounds-checked
sys.path.insert(0, str(Path(__file__).parents[1]))

from support import raw_writers as write

from peakloom import Context, InputError, Kind, Source

with atheris.instrument_imports(include=["peakloom_plugins"]):
    from peakloom_plugins.importers.runs import centroiding, register_importers
    from peakloom_plugins.importers.runs.xml_formats import numpress

PROFILE = [(301.0, [50 + step / 10 for step in range(14)], [0, 1, 5, 9, 4, 1, 0] * 2)]
SIGNAL = [6.0, 6.2, 6.4, 6.6], [1, 5, 10**6, -3]
FURTHER_SEEDS = {
    "agilent": [[write.agilent_signal(*SIGNAL, version)] for version in (8, 30, 81, 130, 179, 181)],
    "andi": [
        write.andi(write.SCANS, "NETCDF3_64BIT_DATA", unlimited=True),
        [write.andi_chromatogram(SIGNAL[1], {"retention_unit": "min"}, actual_sampling_interval=1)],
        [write.andi_chromatogram(SIGNAL[1], raw_data_retention=SIGNAL[0])],
    ],
    "shimadzu-chromatogram": [[write.shimadzu_text(*SIGNAL)]],
    "jcamp": [
        [b"##TITLE=\n##FIRSTX=1\n##LASTX=7\n##XYDATA=(X++(Y..Y))\n1A0J0T%T\n5C0l5N\n7@\n##END="],
        [b"##TITLE=a\n##RI=5\n##RT=2 min\n##YFACTOR=2\n##MOLFORM=C 1\n##PEAK TABLE=(XY..XY)\n5,1"],
    ],
    "mzml": [
        write.mzml(write.SCANS, deflate=True),
        write.mzml_around([write.chromatogram("SIM SIC 73", [1, 2], [1, 2])]),
    ],
    "mzxml": [write.mzxml(write.SCANS, 32, deflate=True)],
}


def fuzz_importer(name, folder):
    (importer,) = (importer for importer in register_importers() if importer.name == name)
    usual = [
        write.WRITERS[name](scans) for scans in (write.SCANS, PROFILE) if name in write.WRITERS
    ]
    for number, pieces in enumerate([*usual, *FURTHER_SEEDS.get(name, [])]):
        (folder / "corpus" / str(number)).write_bytes(b"".join(pieces))

    def read(content):
        (folder / "run").write_bytes(content)
        source = Source(folder / "run", wanted=Kind.PEAKS if len(content) % 2 else None)
        with suppress(InputError):
            importer.recognise(source)
            importer.read(source, importer.settings(), Context())

    return read


def decode_arrays(content):
    """What lies behind base64, where changed bytes of a file seldom reach."""
    for decode in (
        numpress.decode_linear,
        numpress.decode_positive_integers,
        numpress.decode_short_logged,
    ):
        with suppress(ValueError):
            decode(content)
    points = np.frombuffer(content[: len(content) // 2 * 2], "i1").reshape(-1, 2)
    _, sums = centroiding.centroid(points[:, 0] / 50 + 50, points[:, 1])
    assert sums.sum() == points[:, 1].sum()


if __name__ == "__main__":
    warnings.simplefilter("ignore", RuntimeWarning)
    name, folder = sys.argv.pop(1), Path(tempfile.mkdtemp())
    (folder / "corpus").mkdir()
    target = decode_arrays if name == "arrays" else fuzz_importer(name, folder)
    flags = [f"-artifact_prefix={folder}/", "-timeout=10", *sys.argv[1:]]
    atheris.Setup([sys.argv[0], *flags, str(folder / "corpus")], target)
    atheris.Fuzz()
