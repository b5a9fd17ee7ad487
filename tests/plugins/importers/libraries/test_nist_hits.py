import pytest

import peakloom

HEAD = "Unknown: Feature 3 at 1.000 min      Compound in Library Factor = -12\r\n"
HIT = (
    "Hit 1  : <<Acid; ethyl ester, (±)->>; <<C6H12O2>>; MF: 912; RMF: 930; Prob: 55.70; "
    "CAS:105-54-4; Mw: 116; Lib: <<main; lib>>; Id: 11; RI: 802.\r\n"
)


def read(tmp_path, text):
    (path := tmp_path / "SRCRESLT.TXT").write_bytes(text.encode("cp1252"))
    return peakloom.inspect(path).reading.hits


def test_a_hits_fields_are_read(tmp_path):
    ((label, (hit,)),) = read(tmp_path, HEAD + HIT)
    entry = hit.entry
    assert (label, entry.name) == ("Feature 3 at 1.000 min", "Acid; ethyl ester, (±)-")
    assert (entry.formula, entry.cas, entry.ri) == ("C6H12O2", "105-54-4", 802)
    assert (hit.forward, hit.reverse, hit.library) == (0.912, 0.93, "main; lib")


@pytest.mark.parametrize("line", [HIT[:30], HIT[:66], HIT.replace("912", "9120")])
def test_a_damaged_line_is_named(tmp_path, line):
    with pytest.raises(peakloom.InputError, match="line 3"):
        read(tmp_path, HEAD + HIT + line)


def test_the_real_specimen(shared):
    lists = peakloom.inspect(shared / "data/vendors/nist/SRCRESLT.TXT").reading.hits
    label, hits = lists[0]
    assert (label, len(hits), hits[0].entry.name, hits[0].forward) == (
        "Undecane",
        10,
        "UNDECANE",
        0.951,
    )
    assert (hits[0].entry.cas, hits[0].entry.ri) == (None, None)
