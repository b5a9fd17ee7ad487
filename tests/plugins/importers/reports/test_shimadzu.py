from functools import partial

import pytest
from support.text_files import ions, read_as, read_file, write_workbook

from peakloom import InputError

read = partial(read_as, "shimadzu-report")

HEADER = "[Header]\nData File Name\tC:\\day 1\\{}.qgd\n\n"
PEAKS = """[MC Peak Table]
# of Peaks\t2
Mass\tTIC
Peak#\tRet.Time\tProc.From\tProc.To\tMass\tArea%\tArea\tHeight\tName\tSI
1\t6.025\t6.000\t6.100\tTIC\t25.00\t1000\t400\t1,2-Diol\t94
2\t7.500\t7.400\t7.600\tTIC\t75.00\t3000\t900\t\t0

"""
COMPOUNDS = """[MS Quantitative Results]
# of IDs\t3
ID#\tName\tMass\tRet.Time\tArea\tConc.
1\tlactate m0\t261.00\t6.025\t50\t0.1
2\tlactate m1\t262.00\t6.025\t20\t0.1
3\tserine\t390.00\tNot Identified\t\t

"""
SEARCH = """[Spectrum Process Table]
Spectrum#\tRet.Time
1\t7.505

[MS Similarity Search Results for Spectrum Process Table]
# of Spectra\t1
Spectrum#\tHit #\tSI\tName
1\t1\t90\tDecane $$ n-Decane
1\t2\t80\tNonane

[MS Spectrum]
# of Peaks\t2
Raw Spectrum\t7.495 to 7.515 (scan : 10 to 12)\tBase Peak\tm/z 57.05 (Inten : 900)
m/z\tAbsolute Intensity\tRelative Intensity
43.00\t450\t50.00
57.00\t900\t100.00
"""
ONE = HEADER.format("a") + PEAKS


def facts(peaks):
    return [(round(p.rt_seconds, 1), p.area, p.name, p.mz) for p in peaks]


@pytest.mark.parametrize(
    "text", [ONE, ONE.replace("\t", ","), ONE.replace("\t", ";").replace("0.", "0,"), PEAKS]
)
def test_a_peak_table(text):
    (peaks,) = read(text).peaks
    assert facts(peaks) == [(361.5, 1000, "1,2-Diol", None), (450, 3000, None, None)]
    assert (peaks.sample, peaks[0].start_seconds) == (None, 360)


def test_samples_are_named_for_their_data_files_and_one_section_is_read():
    text = (
        ONE
        + COMPOUNDS
        + HEADER.format("mix_0.5")
        + "[MC Peak Table]\n# of Peaks\t0\nMass\tTIC\n"
        + COMPOUNDS
    )
    reading = read(text)
    assert [(peaks.sample, len(peaks)) for peaks in reading.peaks] == [("a", 2), ("mix_0.5", 0)]
    assert "'MS Quantitative Results': only" in reading.dropped[0]
    reading = read(text, section="quant")
    assert facts(reading.peaks[1]) == [
        (361.5, 50, "lactate m0", 261),
        (361.5, 20, "lactate m1", 262),
    ]
    assert "not found: 2" in reading.dropped[1]


def test_names_and_spectra_go_to_the_peak_at_their_time():
    first, second = read(ONE + SEARCH).peaks[0]
    assert (first.name, first.spectrum) == ("1,2-Diol", None)
    assert (second.name, ions(second.spectrum)) == ("Decane", {43: 450, 57: 900})


def test_a_report_on_each_sheet(tmp_path):
    rows = [line.split("\t") for line in PEAKS.split("\n")]
    _, reading = read_file(write_workbook(tmp_path / "book.xlsx", a=rows, b=rows))
    assert [(peaks.sample, peaks[1].area) for peaks in reading.peaks] == [("a", 3000), ("b", 3000)]


def test_deleted_rows_are_a_notice():
    reading = read(ONE.replace("Peaks\t2", "Peaks\t3").replace("\n2\t", "\n3\t"))
    assert len(reading.peaks[0]) == 2 and "announces 3 rows and has 2" in reading.assumed[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ONE[: ONE.index("2\t7.5")], "line 4.*cut off"),
        (ONE[: ONE.index("000\t900")], "line 9.*cut off"),
        (ONE.replace("3000", "many"), "line 9, column 'Area'"),
        (ONE.replace("Peak#", "No"), "line 8.*no row of headings"),
        (ONE + ONE, "2 times"),
        (ONE + HEADER.format("b"), "b has no section"),
        (HEADER.format("a"), "no table of peaks"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("file", "samples", "peaks", "first"),
    [
        ("A_1.txt", 1, 18, (361.5, 23386, None, None)),
        ("13CPROT1.txt", 1, 247, (383.6, 388, "Glyoxylate (1MEOX) _TMS 1_m0", 160)),
        ("alkanes_quant.txt", 20, 275, (153.1, 30888, "Cyclopentane, methyl-", 56)),
    ],
)
def test_real_reports(shared, file, samples, peaks, first):
    lists = read_file(shared / "data/vendors/shimadzu" / file)[1].peaks
    assert (len(lists), sum(map(len, lists)), facts(lists[0])[0]) == (samples, peaks, first)
