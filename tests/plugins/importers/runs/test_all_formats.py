"""What holds for every raw format alike."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.raw_writers import SCANS, WRITERS, mzml, scans_in, term

import peakloom
from peakloom import InputError
from peakloom_plugins.importers.runs import limits

TEXT_FORMATS = [format for format in WRITERS if format not in ("agilent", "andi")]
every_format = pytest.mark.parametrize("format", WRITERS)
spectra = st.dictionaries(st.integers(30, 900).map(float), st.integers(1, 16_000), max_size=8)
runs = st.lists(spectra, min_size=1, max_size=6).map(
    lambda spectra: [
        (300 + number / 4, sorted(ions), [ions[mz] for mz in sorted(ions)])
        for number, ions in enumerate(spectra)
    ]
)


def written(format, scans=SCANS):
    return b"".join(WRITERS[format](scans))


@every_format
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_is_recognised_by_its_content(tmp_path, format, pack):
    path = tmp_path / "misnamed.msp"
    path.write_bytes(pack(written(format)))
    inspection = peakloom.inspect(path)
    assert inspection.format == format
    assert scans_in(inspection.reading.run) == SCANS
    assert not inspection.reading.assumed and not inspection.reading.dropped


@every_format
@given(scans=runs)
def test_what_is_written_is_read_back(read, format, scans):
    assert scans_in(read(format, written(format, scans)).run) == scans


@every_format
@given(scans=runs, share=st.floats(0, 1, exclude_max=True))
def test_a_cut_never_passes_unnoticed(read, format, scans, share):
    whole = written(format, scans)
    part = whole[: int(share * len(whole))]
    try:
        reading = read(format, part)
    except InputError:
        return
    if not any("cut off" in note for note in reading.assumed):
        found = scans_in(reading.run)
        # A table that ends after a whole row is a valid table.
        assert found == (scans[: len(found)] if format == "chromatof-scans" else scans)


@every_format
@given(data=st.data())
def test_a_damaged_byte_gives_a_reading_or_a_message(read, format, data):
    content = bytearray(written(format))
    content[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    try:
        reading = read(format, bytes(content))
    except InputError as error:
        assert error.cause
    else:
        assert reading.run is None or len(reading.run) <= len(SCANS)


@pytest.mark.parametrize("format", TEXT_FORMATS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_text_format_may_be_saved_in_any_way(read, format, encoding):
    text = written(format).decode().replace("\r", "").replace("\n", "\r")
    assert scans_in(read(format, text.encode(encoding)).run) == SCANS


@every_format
def test_profiles_are_centroided_and_keep_their_total(read, format):
    mz = np.arange(700, 760) / 10
    counts = np.rint(sum(h * np.exp(-((mz - m) ** 2) / 0.05) for m, h in [(73, 9e3), (74, 800)]))
    scans = [(301.0, mz, counts.astype(int))]
    content = mzml(scans, terms=term("MS:1000128")) if format == "mzml" else written(format, scans)
    reading = read(format, content)
    assert reading.run.mz == pytest.approx([73, 74], abs=0.001)
    assert reading.run.intensity.sum() == counts.sum()
    assert "centroided" in reading.assumed[0]


@pytest.mark.parametrize("format", TEXT_FORMATS)
def test_accurate_masses_are_kept_and_absurd_ones_refused(read, format):
    scans = [(301.0, [73.046812, 73.064791], [5, 7])]
    assert scans_in(read(format, written(format, scans)).run) == scans
    with pytest.raises(InputError, match=r"line \d+.*m/z .* 20000"):
        read(format, written(format, [(301.0, [1e9], [5])]))


@pytest.mark.parametrize("format", TEXT_FORMATS)
def test_a_run_past_the_limit_is_refused(read, format, monkeypatch):
    monkeypatch.setattr(limits, "MAX_POINTS", 4)
    with pytest.raises(InputError, match="limit of 4 points"):
        read(format, written(format))


def steady(first, step, count):
    return [(round(first + number * step, 6), [50], [1]) for number in range(count)]


@pytest.mark.parametrize("format", ["jcamp", "mzml", "mzxml"])
@pytest.mark.parametrize(
    ("scans", "scale"),
    [
        (steady(400, 0.01, 30), 1),
        (steady(20, 0.5, 30), 1),
        (steady(0, 1, 3), 1),
        (steady(20, 0.005, 30), 60),
        (steady(200, 0.01, 30), None),
        (steady(20, 0.05, 30), None),
    ],
)
def test_a_missing_time_unit_is_inferred_or_asked_for(read, format, scans, scale):
    content = written(format, scans).replace(b"SECONDS", b"").replace(b'"PT', b'"')
    content = content.replace(b'S">', b'">').replace(b'unitAccession="UO:0000010"', b"")
    last = scans[-1][0]
    assert read(format, content, time_unit="minutes").run.rt_seconds[-1] == last * 60
    if scale is None:
        with pytest.raises(InputError, match=f"set {format}.time_unit"):
            read(format, content)
    else:
        reading = read(format, content)
        assert reading.run.rt_seconds[-1] == last * scale
        assert ("minutes" if scale == 60 else "seconds") in reading.assumed[0]
