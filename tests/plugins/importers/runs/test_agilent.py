import gzip

import numpy as np
import pytest
from support.raw_writers import SCANS, agilent, scans_in

import peakloom
from peakloom import InputError
from peakloom.extensions.binding import Settings
from peakloom.extensions.registry import Registry
from peakloom.workflow.intake.inputs import discover
from peakloom.workflow.intake.reader import Reader

CONTENT = b"".join(agilent(SCANS))


def make(folder, *names, content=CONTENT):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    return folder


def test_large_intensities_are_unpacked(read):
    scans = [(1.0, [50, 51, 52, 53], [16_383, 16_384, 2**17, 16_383 * 512])]
    assert scans_in(read("agilent", agilent(scans)).run) == scans


def test_a_file_with_a_blank_title_is_known_by_its_first_scan(tmp_path):
    blank = CONTENT[:4] + bytes(20) + CONTENT[24:]
    folder = make(tmp_path / "a.D", "data.ms", content=blank)
    assert scans_in(peakloom.inspect(folder).reading.run) == SCANS
    with pytest.raises(InputError, match="not a ChemStation MS file"):
        peakloom.inspect(make(folder, "data.ms", content=blank[:0x200] + bytes(range(200))))


def test_the_full_scans_are_read_and_the_selected_ions_named(tmp_path):
    folder = make(tmp_path / "a.D", "DATA.MS.gz")
    make(folder, "dataSim.ms", "._data.ms", content=b"".join(agilent(SCANS[:1])))
    reading = peakloom.inspect(folder).reading
    assert scans_in(reading.run) == SCANS
    assert (len(reading.selected_ions), list(reading.dropped)) == (1, [])


@pytest.mark.parametrize(
    ("given", "names"),
    [
        (["a.1.D/data.ms", "b.d/DATA.MS"], ["a.1", "b"]),
        (["."], ["a.1", "b", "data", "other", "renamed"]),
        (["renamed"], ["renamed"]),
    ],
)
def test_a_sample_is_named_for_its_folder(tmp_path, given, names):
    make(tmp_path, "a.1.D/data.ms", "b.d/DATA.MS", "renamed/data.ms", "data.ms", "other.ms")
    registry = Registry.installed()
    reader = Reader(registry, Settings(registry, []))
    found = discover([tmp_path / name for name in given], reader, None, [])
    assert list(found.runs) == names and not found.skipped


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("FID1A.ch", "not a ChemStation signal file"),
        ("AcqData/MSScan.bin", "has no MSScan.xsd"),
        ("AcqData/FID1.cg", "export its signal"),
        ("analysis.baf", "Bruker"),
        ("report.txt", "no data.ms"),
        ("data.ms", "not a ChemStation MS file"),
    ],
)
def test_a_folder_without_readable_scans_says_what_it_has(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        peakloom.inspect(make(tmp_path / "a.D", name, content=b"other"))


def test_an_aborted_run_gives_its_whole_scans(read):
    content = bytearray(CONTENT[:-12])
    with pytest.raises(InputError, match="truncated at scan 3 of 3"):
        read("agilent", bytes(content))
    content[0x116:0x11A] = bytes(4)
    reading = read("agilent", bytes(content))
    assert scans_in(reading.run) == SCANS[:2] and "aborted" in reading.assumed[0]


def test_real_scans_add_up_to_the_vendors_chromatogram(shared):
    folder = shared / "data/studies/tms-media/runs/M_plate2_run1_10302020.D"
    minutes, counts = np.loadtxt(folder / "tic_front.csv", delimiter=",", skiprows=2, unpack=True)
    run = peakloom.inspect(folder).reading.run
    assert run.rt_seconds / 60 == pytest.approx(minutes, abs=1e-4)
    assert run.total_ion_current() == pytest.approx(counts, rel=1e-3)
