import pytest
from support.raw_writers import SCANS, jcamp, scans_in

from peakloom import InputError, Kind
from peakloom_plugins.importers.runs.jcamp.numbers import ordinates


def block(table="50,1 51,2", labels="", title="x", form="PEAK TABLE= (XY..XY)", after=""):
    return f"##TITLE= {title}\n##JCAMP-DX= 5\n{labels}##{form}\n{table}\n{after}##END=\n"


@pytest.mark.parametrize(
    "table",
    [
        "1 10 20 30 30 30\n6 -5 0",
        "1 1.0E+01,2e1,30,30,30 -5 0",
        "1+10+20+30+30+30-5+0",
        "1A0B0C0C0C0e@",
        "1A0B0C0Ue@",
        "1A0J0J0%%l5N\n7@",
        "1A0J0T%T\n5C0l5N\n7@",
    ],
)
def test_every_compression_gives_the_same_values(table):
    assert ordinates(table) == [10, 20, 30, 30, 30, -5, 0]


def test_the_letter_e_is_a_digit_in_compressed_data():
    assert ordinates("1E0E1e2") == [50, 51, -52]


def test_a_compressed_spectrum_is_scaled(read):
    labels = "##FIRSTX= 52\n##LASTX= 50\n##YFACTOR= 0.5\n##NPOINTS= 3\n"
    text = block("52BKT $$ a comment\n50F", labels, form="XYDATA= (X++(Y..Y))")
    spectrum = read("jcamp", text).library.entries[0].spectrum
    assert (spectrum.mz.tolist(), spectrum.intensity.tolist()) == ([50, 51, 52], [3, 2, 1])


@pytest.mark.parametrize("table", ["50 1\n51 2", "50,1 51,2", "50, 1; 51, 2", "(50,1)(51,2)"])
def test_pairs_may_be_separated_in_any_way(read, table):
    spectrum = read("jcamp", block(table, "##XFACTOR= 0.00\n")).library.entries[0].spectrum
    assert (spectrum.mz.tolist(), spectrum.intensity.tolist()) == ([50, 51], [1, 2])


def test_linked_blocks_share_their_parents_labels(read):
    link = "##TITLE= all\n##DATA TYPE= LINK\n##MOLFORM= C 3 H 8 O 1\n##CAS REGISTRY NO= 0071-23-8\n"
    inner = block(title="Library Entry 1", labels="##CAS NAME= propanol\n", after="##$RI= 555\n")
    infrared = block(labels="##DATA TYPE= INFRARED SPECTRUM\n")
    reading = read("jcamp", link + inner + infrared + "##END=\n" + block())
    first, outside = reading.library.entries
    assert (first.name, first.formula, first.cas, first.ri) == ("propanol", "C3H8O", "71-23-8", 555)
    assert outside.formula is None
    assert reading.dropped == ["Tables of INFRARED SPECTRUM: 1."]


def test_spectra_with_times_serve_as_a_peak_list(read):
    text = block(labels="##.RETENTION TIME= 5.5\n") + block(after="##RETENTION_TIME= 7\n")
    assert read("jcamp", text, Kind.PEAKS).peaks[0].rt_seconds.tolist() == [330, 420]
    assert read("jcamp", text).library.entries[1].rt_seconds == 420


def test_a_block_for_each_scan_is_a_run(read):
    text = "".join(block(labels=f"##RETENTION TIME= {400 + scan / 2}\n") for scan in range(60))
    assert len(read("jcamp", text).run) == 60


def test_pages_may_be_in_minutes_or_marked_by_their_time_alone(read):
    assert read("jcamp", jcamp(SCANS, "MINUTES")).run.rt_seconds[0] == 301.5 * 60
    text = b"".join(jcamp(SCANS)).replace(b"PAGE= T=", b"RETENTION_TIME=")
    assert scans_in(read("jcamp", text).run) == SCANS


def test_a_run_with_no_end_label_is_checked_against_its_last_time(read):
    pages = [f"##PAGE= T={time}\n##NPOINTS= 1\n##XYDATA= (XY..XY)\n50, 1\n" for time in (359, 360)]
    head = "##TITLE=\n##LAST= , , 6.0000\n"
    assert not read("jcamp", head + "".join(pages), time_unit="seconds").assumed
    with pytest.raises(InputError, match="truncated"):
        read("jcamp", head + pages[0])


PROFILE = {"labels": "##FIRSTX= 1\n##LASTX= 2\n", "form": "XYDATA= (X++(Y..Y))"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (block("50,1\n51,?"), "line 5: '51 \\?' is not a row of numbers"),
        (block("50,1\n51"), "line 5: the table ends inside a point"),
        (block(labels="##NPOINTS= 3\n"), "line 4: the table has 2 points, but NPOINTS says 3"),
        (block("1AJ\n2CJ", **PROFILE), "line 7: its check value is 3, not 2"),
        (block("1As99999999999", **PROFILE), "limit"),
        (block("1JJ", **PROFILE), "needs one before"),
    ],
)
def test_damage_is_refused_with_its_line_or_skipped_and_said(read, text, message):
    with pytest.raises(InputError, match=message):
        read("jcamp", text + block())
    reading = read("jcamp", text + block(), skip_damaged=True)
    assert (len(reading.library.entries), len(reading.dropped)) == (1, 1)


@pytest.mark.parametrize("label", ["DATA TYPE= NMR SPECTRUM", "XUNITS= SECONDS", "XUNITS= 1/CM"])
def test_other_spectroscopy_is_refused_by_name(read, label):
    with pytest.raises(InputError, match=label.partition("= ")[2]):
        read("jcamp", block(labels=f"##{label}\n"))
