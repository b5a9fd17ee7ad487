from functools import partial

import pytest
from support.text_files import read_as, read_file

from peakloom import InputError

read = partial(read_as, "chemstation-report")

CONTENTS = "[contents]\ncount={}\nName=,C:\\data\\a.D\n"
INTEGRAL = """[INT {}: a.D\\data.ms]
Header=,"Peak","R.T.","PK  TY","Height","Area","Pct Max","Pct Total"
1=,  1,  5.000,"BB  ",   40,  1000,100.00,100.000
"""
HITS = """[PBM Apex]
Header=,"PK","RT","Area Pct","Library/ID","Ref","CAS","Qual"
1=,  1,  5.0003,100.0000,"1,2-Diol $$ Glycol",12,"000107-21-1",91
"""
HEAD = "      {} Report\n\n  Data Path : C:\\data\\\n  Data File : {}.D\n\n"
AREAS = """  Signal     : TIC: a.D\\data.ms

 peak  R.T. first  max last  PK   peak      corr.   corr.    % of
   #   min   scan scan scan  TY  height     area    % max.   total
 ---  ----- ----- ---- ---- ---  -------   -------  ------  -------
  1   5.000    10   15   20 rBV       40      1000  33.33%  25.000%
  2   6.000    30   35   40 VV 212345678      3000 100.00%  75.000%

                        Sum of corrected areas:     4000
"""
SEARCH = """Pk#     RT  Area%          Library/ID                 Ref#     CAS#   Qual
_____________________________________________________________________________
  1   5.000 25.00 C:\\Database\\Own.L
                 Tetradecanedioic acid, bis(methyl)     12 000001-02-3 91
                  ester $$ Another name
                 Second hit                             13 000002-02-3 50

  2   6.000 75.00 C:\\Database\\Own.L
                 No matches found
"""
COMPOUNDS = """        Compound                   R.T. QIon  Response  Conc Units Dev(Min)
   Target Compounds
     1) Hexanal 2.5                 5.000   56     1000m    8.29 ppb       99
     2) Octanal                     0.000             0      N.D.
"""
BARRED = """Peak RetTime Type  Width     Area      Height     Area
  #   [min]        [min]   [pA*s]      [pA]         %
----|-------|----|-------|----------|----------|--------|
"""
GC = f"""Data File C:\\DATA\\a.D
                         Area Percent Report
Signal 1: FID1 A,

{BARRED}   1   5.000 BB S  0.0881 1.00000e3    40.00000 25.00000

Instrument 1 1/2/2020 9:49:13 PM                         Page 1 of 2
\fData File C:\\DATA\\a.D

{BARRED}   2   6.000 BB    0.0928 3000.00000  149.11475 75.00000
Totals :                  4000.00000  189.11475

Signal 2: TCD2 B,

{BARRED}   1   5.100 BB    0.0864    7.00000    4.00000 1.000e2
Totals :                     7.00000    4.00000
"""
TABULATED = "TIC: {}.D\\data.ms\nwine\n\nPeak #\tRet Time\tType\tArea\n1\t5.000\tBB\t1000\n\n"


def facts(peaks):
    return [(p.rt_seconds, p.area, p.name, p.quant_mz) for p in peaks]


TWO = [(300, 1000, None, None), (360, 3000, None, None)]
ESTER = "Tetradecanedioic acid, bis(methyl) ester"
ION = "EIC Ion {0}.00 ({0}.70 to {0}.70)"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            CONTENTS.format(3) + INTEGRAL.format(ION.format(57)) + INTEGRAL.format("TIC") + HITS,
            [(300, 1000, "1,2-Diol", None)],
        ),
        (
            CONTENTS.format(2) + INTEGRAL.format(ION.format(57)) + INTEGRAL.format(ION.format(71)),
            [(300, 1000, None, 57), (300, 1000, None, 71)],
        ),
        (HEAD.format("Area Percent", "a") + AREAS, TWO),
        (
            HEAD.format("Library Search", "a") + SEARCH,
            [(300, 25, ESTER, None), (360, 75, None, None)],
        ),
        (
            HEAD.format("Area Percent", "a") + AREAS + HEAD.format("Library Search", "a") + SEARCH,
            [(300, 1000, ESTER, None), TWO[1]],
        ),
        (HEAD.format("Quantitation", "a") + COMPOUNDS, [(300, 1000, "Hexanal 2.5", 56)]),
        (GC, TWO),
    ],
)
def test_each_kind_of_report(text, expected):
    (peaks,) = read(text).peaks
    assert facts(peaks) == expected


def test_a_height_that_touches_its_type():
    peaks = read(HEAD.format("Area Percent", "a") + AREAS).peaks[0]
    assert [peak.height for peak in peaks] == [40, 12345678]


def test_another_detector_is_read_only_if_asked_for():
    assert "'TCD2 B': only 'FID1 A'" in read(GC).dropped[0]
    assert facts(read(GC, section="tcd").peaks[0]) == [(306, 7, None, None)]
    blank = GC[: GC.index(BARRED)] + GC[GC.index("Signal 2") :]
    assert len(read(blank).peaks[0]) == 0


@pytest.mark.parametrize(
    "text",
    [
        "".join(HEAD.format("Area Percent", name) + AREAS for name in "ab"),
        GC + GC.replace("a.D", "b.D"),
        TABULATED.format("a") + TABULATED.format("b"),
    ],
)
def test_several_samples_in_a_file(text):
    assert [(p.sample, p[0].area) for p in read(text).peaks] == [("a", 1000), ("b", 1000)]


@pytest.mark.parametrize(
    "text",
    [
        CONTENTS.format(2) + INTEGRAL.format("TIC"),
        (CONTENTS.format(1) + INTEGRAL.format("TIC"))[:-18],
        HEAD.format("Area Percent", "a") + AREAS[: AREAS.index("  2   6")],
        GC[: GC.index("000.00000  149")],
        GC[: GC.index("Instrument 1")],
    ],
)
def test_a_cut_report_is_refused(text):
    with pytest.raises(InputError, match="cut off"):
        read(text)


def test_real_reports_of_one_run_agree(shared):
    folder = shared / "data/vendors/chemstation"
    results, printed, search, book = (
        read_file(folder / name)[1].peaks
        for name in ("RESULTS.CSV", "rteres.txt", "C1a.txt", "Integration_report_L_540.xlsx")
    )
    assert facts(results[0]) == facts(printed[0]) and len(results[0]) == 15
    assert (len(book), book[0].sample) == (24, "C1a")
    areas = book[0].values("area")
    assert search[0].values("area") == pytest.approx(100 * areas / areas.sum(), abs=0.006)
    assert search[0].rt_seconds == pytest.approx(book[0].rt_seconds)


def test_peaks_under_unknown_headings_are_not_taken_for_an_empty_list():
    with pytest.raises(InputError, match=r"line 8.*no headings"):
        read(GC.replace("RetTime", "RetZeit"))
