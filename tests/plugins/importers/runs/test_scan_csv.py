import pytest
from support.raw_writers import scan_csv, scans_in

from peakloom import InputError


@pytest.mark.parametrize(
    "text",
    [
        '"Scan","Time","TIC","50","51"\n0,301.5,1236,1.500000e+000,1.234000e+003\n',
        'My run\n\nSCAN;TIME;50;51\n;;;\n"1";"301,5";"1,5";1.234\n',
        "scan\ttime (min)\tX50\tX51\tX52\n1\t5.025\t1.5\t1234\t\n",
        'Scan,Time,50,51,\n1, 301.5, 1.5,"1,234",\n',
    ],
)
def test_a_table_may_have_passed_through_a_spreadsheet(read, text):
    assert scans_in(read("chromatof-scans", text).run) == [(301.5, [50, 51], [1.5, 1234])]


@pytest.mark.parametrize(
    ("row", "cause"),
    [("2,2,5", "3 cells"), ("2,2,5,6,7", "5 cells"), ("2,2,5,x", "'x'"), ("2,,5,6", "no time")],
)
def test_a_damaged_row_is_refused_with_its_line(read, row, cause):
    with pytest.raises(InputError, match=f"line 3: .*{cause}"):
        read("chromatof-scans", f"Scan,Time,50,51\n1,1,5,6\n{row}\n")


def test_a_whole_time_does_not_change_what_a_point_means(read):
    run = read("chromatof-scans", "Scan;Time;50\n1;301,5;1,5\n2;302;1.234\n").run
    assert run.intensity.tolist() == [1.5, 1234]


def test_times_are_seconds_unless_they_look_like_a_run_in_minutes(read):
    def table(step):
        return scan_csv([(5 + scan * step, [50], [1]) for scan in range(30)])

    assert read("chromatof-scans", table(0.05)).run.rt_seconds[0] == 5
    assert read("chromatof-scans", table(0.002), time_unit="minutes").run.rt_seconds[0] == 300
    with pytest.raises(InputError, match=r"set chromatof-scans\.time_unit"):
        read("chromatof-scans", table(0.002))
