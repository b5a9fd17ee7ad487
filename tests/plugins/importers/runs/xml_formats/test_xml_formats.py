import base64
import re

import numpy as np
import pytest
from support.raw_writers import (
    SCANS,
    chromatogram,
    data_array,
    mzml,
    mzml_around,
    mzxml,
    scans_in,
    spectrum,
    term,
)

from peakloom import InputError
from peakloom_plugins.importers.runs import limits
from peakloom_plugins.importers.runs.xml_formats import binary_arrays, xml_stream

MZML, MZXML = (b"".join(write(SCANS)).decode() for write in (mzml, mzxml))


@pytest.mark.parametrize("deflate", [False, True])
def test_every_precision_and_compression(read, deflate):
    for dtype in ("<f4", "<f8", "<i4", "<i8"):
        assert scans_in(read("mzml", mzml(SCANS, dtype=dtype, deflate=deflate)).run) == SCANS
    for bits in (32, 64):
        run = read("mzxml", mzxml(SCANS, bits, deflate)).run
        assert scans_in(run) == SCANS and run.mz.itemsize == bits // 8


def test_an_index_a_prefix_and_shared_groups_change_nothing(read):
    shared = term("MS:1000523") + term("MS:1000576")
    group = f'<referenceableParamGroup id="g">{shared}</referenceableParamGroup><run>'
    text = MZML.replace(shared, '<referenceableParamGroupRef ref="g"/>').replace("<run>", group)
    text = text.replace("<mzML", "<indexedmzML><mzML") + "<indexList/></indexedmzML>"
    text = re.sub(r"<(/?)(?=\w)", r"<\1m:", text).replace("xmlns=", "xmlns:m=")
    assert scans_in(read("mzml", text).run) == SCANS


@pytest.mark.parametrize(("unit", "scale"), [("UO:0000031", 60), ("UO:0000028", 0.001)])
def test_mzml_time_units(read, unit, scale):
    assert read("mzml", mzml(SCANS, unit=unit)).run.rt_seconds[0] == 301.5 * scale


@pytest.mark.parametrize("duration", ["PT5M1.5S", "PT5.025M", "P0DT0H5M1.500S", "PT3.015e2S"])
def test_mzxml_durations(read, duration):
    run = read("mzxml", MZXML.replace("PT301.5S", duration)).run
    assert run.rt_seconds[0] == pytest.approx(301.5)


def test_tandem_scans_are_dropped_and_said(read):
    tandem = spectrum((301.7, [44], [9]), term("MS:1000511", 2))
    nested = '<scan num="9" msLevel="2" peaksCount="0"><peaks/></scan></scan>'
    for reading in (
        read("mzml", mzml_around([tandem, *map(spectrum, SCANS)])),
        read("mzxml", MZXML.replace("</scan>", nested, 1)),
    ):
        assert scans_in(reading.run) == SCANS
        assert reading.dropped == ["MS/MS scans (MS2 and higher): 1."]
    with pytest.raises(InputError, match="only MS/MS"):
        read("mzml", mzml_around([tandem]))


@pytest.mark.parametrize(("shift", "kept"), [(0.1, 3), (100, 6)])
def test_selected_ion_scans_are_dropped_only_where_they_alternate(read, shift, kept):
    selected = [spectrum((time + shift, [73], [9]), term("MS:1000582")) for time, _, _ in SCANS]
    reading = read("mzml", mzml_around([*selected, *map(spectrum, SCANS)]))
    assert scans_in(reading.run)[:3] == SCANS
    assert len(reading.run) == kept and bool(reading.dropped) == (kept == 3)


def test_scans_are_rebuilt_from_ion_chromatograms(read):
    window = f"<product><isolationWindow>{term('MS:1000827', 147)}</isolationWindow></product>"
    total = chromatogram("TIC", [1, 2], [99, 99], term("MS:1000235"))
    ions = [
        chromatogram("SIM SIC 73", [1, 2], [1, 2]),
        chromatogram("a reaction", [1.5, 2.5], [3, 4], term("MS:1001473") + window),
        chromatogram("SRM SIC Q1=300 Q3=204.1 start=5", [5, 6], [5, 6]),
    ]
    assert scans_in(read("mzml", mzml_around([total, *ions])).run) == [
        (75, [73, 147], [1, 3]),
        (135, [73, 147], [2, 4]),
        (300, [204.1], [5]),
        (360, [204.1], [6]),
    ]
    with pytest.raises(InputError, match="no scans"):
        read("mzml", mzml_around([total]))


# Encoded by the reference implementation, through pynumpress.
NUMPRESSED = {
    "MS:1002312": (
        "QWILRwAAAAB7EDMcbXswKZeFY5MJHHT+cOzi7gg=",
        [50.01, 73.0468, 74.05, 300.2, 301.0],
    ),
    "MS:1002313": ("h3XCEwcREVHctXA=", [0.0, 7.0, 300.0, 70000.0, 123456789.0]),
    "MS:1002314": ("QKt6AAAAAAAAAJEcaE5Fmff/", [0.0, 7.0, 300.0, 70000.0, 123456789.0]),
    "MS:1002747": ("eJxrLz0kzC4oGHhnawEAGHIETQ==", [0.0, 7.0, 300.0, 70000.0, 123456789.0]),
}


@pytest.mark.parametrize("accession", NUMPRESSED)
def test_numpress(read, accession):
    stored, values = NUMPRESSED[accession]
    packed = f"{term(accession)}{term('MS:1000515')}<binary>{stored}</binary>"
    text = spectrum((1, np.arange(len(values)), values)).replace(
        data_array("MS:1000515", values), f"<binaryDataArray>{packed}</binaryDataArray>"
    )
    assert stored in text
    assert read("mzml", mzml_around([text])).run.intensity == pytest.approx(values, rel=2e-4)
    cut = base64.b64encode(base64.b64decode(stored)[:-3]).decode()
    with pytest.raises(InputError):
        read("mzml", mzml_around([text.replace(stored, cut)]))


@pytest.mark.parametrize(("format", "text"), [("mzml", MZML), ("mzxml", MZXML)], ids=["ml", "xml"])
@pytest.mark.parametrize("value", ['"word"', 'SYSTEM "other.txt"'])
def test_entities_are_never_expanded(read, format, text, value):
    declared = text.replace("?>", f"?><!DOCTYPE {format} [<!ENTITY e {value}>]>")
    with pytest.raises(InputError, match="entities are never expanded"):
        read(format, declared)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('Length="3"', 'Length="4"', "line 6, spectrum time=302.5: it has 3 points but declares 4"),
        ('Length="3"', 'Length="99999999999"', "limit"),
        ("<binary>A", "<binary>!", "base64"),
        ("MS:1000576", "MS:1000574", "zlib"),
        ('MS:1000576"', 'MS:9" name="new compression"', "'new compression' is not read"),
        ("MS:1000016", "MS:9", "no scan start time"),
        ("UO:0000010", "UO:9", "unknown unit"),
        ("</scanList>", "", "line 4: the XML is damaged"),
        ("</mzML>", "", "truncated"),
        ("<run>", "<run>" * 200, "nested"),
    ],
)
def test_damage_is_refused_with_its_place(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read("mzml", MZML.replace(old, new))


def test_an_empty_spectrum_needs_no_time(read):
    timeless = spectrum((7, [], [])).replace("MS:1000016", "MS:9")
    reading = read("mzml", mzml_around([timeless, *map(spectrum, SCANS)]))
    assert scans_in(reading.run) == SCANS
    assert list(reading.dropped) == ["Empty spectra with no time: 1."]


@pytest.mark.parametrize(
    ("filler", "cause"),
    [
        ('<a b="' + "x" * 3000 + '"/>', "attribute or a comment is longer"),
        ("<!--" + "x" * 3000 + "-->", "attribute or a comment is longer"),
        ("<" + "x" * 3000 + "/>", "attribute or a comment is longer"),
        ("<a/>" * 500, "branched"),
        ("<sample/>" * 500, "branched"),
        ("\n" * 9000, "outside its scans"),
    ],
    ids=["attribute", "comment", "name", "elements", "samples", "lines"],
)
def test_endless_markup_is_refused_but_long_text_is_not(read, monkeypatch, filler, cause):
    sizes = {"CHUNK_BYTES": 100, "MAX_TAG_BYTES": 900, "MAX_OUTSIDE_BYTES": 4000}
    for name, limit in (sizes | {"MAX_OUTSIDE_NODES": 99}).items():
        monkeypatch.setattr(xml_stream, name, limit)
    assert len(read("mzml", MZML.replace("<binary>", "<binary>" + " " * 3000)).run) == 3
    with pytest.raises(InputError, match=cause):
        read("mzml", MZML.replace("<run>", "<run>" + filler))


def test_endless_blank_lines_in_a_scan_are_refused(read, monkeypatch):
    monkeypatch.setattr(xml_stream, "MAX_ELEMENT_LINES", 50)
    with pytest.raises(InputError, match="limit of 50 lines"):
        read("mzml", MZML.replace("<binary>", "<binary>" + "\n" * 60))


def test_an_array_is_not_inflated_past_the_limit(read, monkeypatch):
    for module in (limits, binary_arrays):
        monkeypatch.setattr(module, "MAX_SCAN_POINTS", 10)
    text = spectrum((1, np.zeros(999), np.zeros(999)), deflate=True).replace('"999"', '"1"')
    with pytest.raises(InputError, match="limit of 10 points"):
        read("mzml", mzml_around([text]))


def test_an_endless_element_is_refused_but_a_long_file_is_not(read, monkeypatch):
    monkeypatch.setattr(xml_stream, "CHUNK_BYTES", 100)
    monkeypatch.setattr(xml_stream, "MAX_ELEMENT_BYTES", 1500)
    assert len(read("mzml", mzml(SCANS * 9)).run) == 27
    with pytest.raises(InputError, match="past the limit"):
        read("mzml", MZML.replace("<binary>", "<binary>" + " " * 2000))
