import pytest
from support.raw_writers import SCANS, andi

import peakloom
from peakloom import InputError
from peakloom.workflow.intake.inputs import discover
from peakloom.workflow.intake.reader import Reader

COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".ljust(512, b"\0")
THERMO = b"\x01\xa1" + "Finnigan".encode("utf-16-le") + bytes(99)


@pytest.mark.parametrize(
    ("name", "content", "vendor"),
    [
        ("a.QGD", COMPOUND_FILE, "Shimadzu GC-MS"),
        ("a.bin", COMPOUND_FILE + "GCMS Raw Data".encode("utf-16-le"), "Shimadzu GC-MS"),
        ("a.gcd", COMPOUND_FILE, "Shimadzu GC run"),
        ("a.bin", THERMO, "Thermo"),
        ("a.raw/_FUNC001.DAT", bytes(99), "Waters"),
        ("a.SMS", bytes(99), "Varian"),
    ],
)
def test_each_is_named_with_the_way_to_export_it(tmp_path, name, content, vendor):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(content)
    (tmp_path / "b.cdf").write_bytes(b"".join(andi(SCANS)))
    with pytest.raises(InputError, match=f"{vendor}.*export it.*netCDF"):
        peakloom.inspect(tmp_path / name.partition("/")[0])
    found = discover([tmp_path], Reader.installed(), None, [])
    assert list(found.runs) == ["b"] and [vendor in e.cause for e in found.skipped] == [True]


def test_it_takes_no_samples_name_from_its_export(tmp_path):
    (tmp_path / "a.raw").write_bytes(THERMO)
    (tmp_path / "a.cdf").write_bytes(b"".join(andi(SCANS)))
    found = discover([tmp_path], Reader.installed(), None, [])
    assert found.runs["a"].file.path.name == "a.cdf"
