import numpy as np
import pytest
from support.raw_writers import agilent, masshunter, scans_in

import peakloom
from peakloom import InputError

SCANS = [(300.0, [50, 51.5], [1, 2]), (315.0, [], []), (330.0, [60, 73.25], [40, 500])]
FULL, SELECTED, PRODUCT = (1, 1), (1, 2), (2, 512)


def read(folder):
    return peakloom.inspect(folder).reading


def test_selected_ions_go_beside_the_scans_and_tandem_ones_are_named(tmp_path):
    selected = [(307.5, [91], [7]), (322.5, [91], [8])]
    scans = [SCANS[0], selected[0], SCANS[1], selected[1], SCANS[2], (345.0, [40], [1])]
    masshunter(tmp_path / "a.D", scans, [FULL, SELECTED, FULL, SELECTED, FULL, PRODUCT])
    reading = read(tmp_path / "a.D")
    assert (scans_in(reading.run), scans_in(reading.selected_ions)) == (SCANS, selected)
    assert list(reading.dropped) == ["MS/MS scans (MS2 and higher): 1."]


def test_selected_ions_alone_are_the_run(tmp_path):
    reading = read(masshunter(tmp_path / "renamed", SCANS, [SELECTED] * 3).parent)
    assert (scans_in(reading.run), reading.selected_ions) == (SCANS, None)


def test_chemstations_copy_is_preferred(tmp_path):
    folder = masshunter(tmp_path / "a.D", SCANS).parent
    (folder / "data.ms").write_bytes(b"".join(agilent(SCANS[:1])))
    assert (len(read(folder).run), list(read(folder).dropped)) == (1, [])


@pytest.mark.parametrize(
    ("name", "lost", "cause"),
    [
        ("MSPeak.bin", 8, "MSPeak.bin is truncated at scan 3 of 3"),
        ("MSScan.bin", 32, "MSScan.bin is truncated: it has . of 3"),
        ("MSScan.bin", 5, "damaged"),
        ("MSScan.xsd", 5, "damaged"),
    ],
)
def test_a_cut_file_is_refused(tmp_path, name, lost, cause):
    path = masshunter(tmp_path / "a.D", SCANS) / name
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.D")


def test_what_is_not_read_says_how_to_convert_it(tmp_path):
    folder = masshunter(tmp_path / "a.D", SCANS, [(2, 256)] * 3)
    with pytest.raises(InputError, match=r"only MS/MS scans.*msconvert"):
        read(folder.parent)
    (folder / "MSPeak.bin").rename(folder / "MSProfile.bin")
    with pytest.raises(InputError, match=r"only profile spectra.*msconvert"):
        read(folder.parent)


def test_a_real_folder_equals_its_chemstation_copy(shared):
    ours = read(shared / "data/vendors/masshunter/220223004.D").run
    theirs = read(shared / "data/studies/etizolam/runs/220223004.D").run
    assert np.array_equal(ours.offsets, theirs.offsets)
    for one, other in zip(*(map(run.scan, range(len(run))) for run in (ours, theirs)), strict=True):
        assert np.array_equal(one.intensity, other.intensity)
        assert np.array_equal(np.float32(one.mz), other.mz)
    assert np.allclose(ours.rt_seconds, theirs.rt_seconds, rtol=0, atol=1e-9)
