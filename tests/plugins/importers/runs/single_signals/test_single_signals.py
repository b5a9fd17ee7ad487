import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.raw_writers import SCANS, agilent, agilent_signal, andi_chromatogram, shimadzu_text

import peakloom
from peakloom import InputError

SECONDS = 6 + np.arange(60) / 5
COUNTS = np.rint(3e8 * np.exp(-((SECONDS - 12) ** 2) * 3) + SECONDS**2 - 90)
VERSIONS = [8, 30, 81, 130, 179, 181]
FILES = {
    "agilent": agilent_signal(SECONDS, COUNTS, factor=1),
    "andi": andi_chromatogram(COUNTS, actual_sampling_interval=0.2, actual_delay_time=6),
    "shimadzu-chromatogram": shimadzu_text(SECONDS, COUNTS),
}


def assert_is_the_signal(run, factor=1):
    assert run.rt_seconds == pytest.approx(SECONDS, abs=1e-3)
    assert run.intensity == pytest.approx(COUNTS * factor, rel=1e-7)
    assert run.offsets.tolist() == list(range(61)) and not run.mz.any()


@pytest.mark.parametrize("format", FILES)
def test_a_signal_is_recognised_by_its_content(tmp_path, format):
    (path := tmp_path / "misnamed.msp").write_bytes(gzip.compress(FILES[format]))
    inspection = peakloom.inspect(path)
    assert inspection.format == format
    assert_is_the_signal(inspection.reading.run)
    assert not inspection.reading.assumed and not inspection.reading.dropped


@pytest.mark.parametrize("format", FILES)
@given(data=st.data())
def test_a_damaged_byte_gives_a_signal_or_a_message(read, format, data):
    content = bytearray(FILES[format])
    places = st.integers(0, 0x130) | st.integers(len(content) - 300, len(content) - 1)
    content[data.draw(places)] ^= data.draw(st.integers(1, 255))
    try:
        assert not read(format, bytes(content)).run.mz.any()
    except InputError as error:
        assert error.cause


@pytest.mark.parametrize("version", VERSIONS)
def test_every_version_of_agilents_file(read, version):
    run = read("agilent", agilent_signal(SECONDS, COUNTS, version)).run
    assert_is_the_signal(run, 0.5)
    assert run.attributes["unit"] == "pA"


@pytest.mark.parametrize("version", [30, 130, 179])
def test_rainbow_reads_the_same(tmp_path, version):
    from rainbow.agilent.chemstation import parse_ch

    (path := tmp_path / "a.ch").write_bytes(agilent_signal(SECONDS, COUNTS, version))
    theirs, ours = parse_ch(str(path)), peakloom.inspect(path).reading.run
    assert ours.rt_seconds == pytest.approx(theirs.xlabels * 60)
    assert ours.intensity.tolist() == theirs.data.ravel().tolist()


def test_a_compressed_solvent_peak_keeps_all_its_bits(read):
    counts = [0, 2**31 + 5, 2**33, -(2**31) - 7, 3]
    assert read(
        "agilent", agilent_signal(SECONDS[:5], counts, factor=1)
    ).run.intensity.tolist() == (counts)


@pytest.mark.parametrize("version", VERSIONS)
def test_a_cut_never_stretches_the_times_unnoticed(read, version):
    cut = agilent_signal(SECONDS, COUNTS, version)[: -40 if version == 179 else -10]
    if version == 81:  # its header has nothing to tell the number of points by
        assert "cut off" in read("agilent", cut).assumed[0]
    else:
        with pytest.raises(InputError, match="truncated"):
            read("agilent", cut)


def test_a_folder_says_which_signal_was_taken_and_how_to_get_the_other(tmp_path):
    (folder := tmp_path / "a.D").mkdir()
    for name, factor in {"ECD1A.ch": 2, "FID2B.ch": 1, "TST1A.ch": 3}.items():
        (folder / name).write_bytes(agilent_signal(SECONDS, COUNTS, factor=factor))
    reading = peakloom.inspect(folder).reading
    assert_is_the_signal(reading.run)
    (note,) = reading.dropped
    assert "FID2B.ch, which was read" in note and "agilent.signal=ECD1A" in note

    (folder / "data.ms").write_bytes(b"".join(agilent(SCANS)))
    reading = peakloom.inspect(folder).reading
    assert len(reading.run) == len(SCANS) and "agilent.signal=FID2B" in reading.dropped[0]
    reading = peakloom.inspect(folder, settings={"agilent.signal": "ecd1a"}).reading
    assert_is_the_signal(reading.run, 2)
    assert not reading.dropped
    with pytest.raises(InputError, match="no signal 'TCD', only data, FID2B, ECD1A"):
        peakloom.inspect(folder, settings={"agilent.signal": "TCD"})


@pytest.mark.parametrize(
    ("unit", "variables"),
    [
        ("seconds", {"raw_data_retention": SECONDS, "actual_sampling_interval": -9999}),
        ("seconds", {"actual_run_time_length": 12, "actual_delay_time": 6}),
        ("Minutes", {"actual_sampling_interval": 0.2, "actual_delay_time": 6}),
        ("Minutes", {"raw_data_retention": SECONDS, "peak_retention_time": [0.2]}),
        ("Minutes", {"raw_data_retention": SECONDS / 60, "peak_retention_time": [0.2]}),
        ("Minutes", {"actual_sampling_interval": 0.2 / 60, "actual_delay_time": 0.1}),
    ],
)
def test_andi_times_however_they_are_given(read, unit, variables):
    content = andi_chromatogram(COUNTS, {"retention_unit": unit}, **variables)
    assert_is_the_signal(read("andi", content).run)


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [({"detector_name": "MSD1 TIC, MS File"}, "export the run as ANDI-MS"), ({}, "has no times")],
)
def test_an_andi_chromatogram_that_will_not_do(read, attributes, cause):
    with pytest.raises(InputError, match=cause):
        read("andi", andi_chromatogram(COUNTS, attributes))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\t", ","),
        lambda text: text.replace("0.", "0,"),
        lambda text: text.replace("0.", "0,").replace("\t", ";").replace("\r", ";;\r"),
        lambda text: text.replace("0.", "0,").replace("\t", ","),
        lambda text: text.replace("[Chromatogram (Ch1)", "[LC Chromatogram(Detector A-Ch1)"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_shimadzus_export_in_any_locale(tmp_path, change, encoding):
    long_table = "[Peak Table(Ch1)]\nPeak#\tR.Time\tArea\n" + "1\t1.5\t20\n" * 8000
    text = change(shimadzu_text(SECONDS, COUNTS, tables=long_table).decode())
    (path := tmp_path / "a.txt").write_bytes(text.encode(encoding))
    assert_is_the_signal(peakloom.inspect(path).reading.run)


def test_shimadzus_channels_and_multiplier(read):
    content = shimadzu_text(SECONDS, -COUNTS, COUNTS)
    assert "signal=Ch2" in read("shimadzu-chromatogram", content).dropped[0]
    content = content.replace(b"R.Time", b"Intensity Multiplier\t0.001\r\nR.Time")
    assert_is_the_signal(read("shimadzu-chromatogram", content, signal="ch2").run, 0.001)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda content: content[: content.index(b"0.20000")], "30 of 60 points"),
        (lambda content: content.replace(b"0.10333", b"0.1o333"), "line 11: '0.1o333'"),
        (lambda content: content * 2, "2 runs"),
    ],
)
def test_a_faulty_shimadzu_export(read, change, cause):
    with pytest.raises(InputError, match=cause):
        read("shimadzu-chromatogram", change(FILES["shimadzu-chromatogram"]))
