import openpyxl
import pytest

import peakloom

TABLE = """a\t=1+1
RT\tArea\tRA\tNote
6.428\t1366.3\t0.0067\t=cmd()\t6.429\t1403.5\t0.0149\t007
6.545\t1546.8\t0.0076\tx\t7.006\t3811.8\t0.0405\ty
7.005\t8780\t0.0431\tz
"""


class Warnings(peakloom.Monitor):
    def __init__(self):
        self.seen = []

    def warn(self, message):
        self.seen.append(message)


@pytest.fixture
def export(tmp_path):
    (tmp_path / "in.txt").write_text(TABLE)
    peakloom.run(tmp_path / "in.txt", project=tmp_path / "p", aligner="gcaligner")

    def export(format, name, monitor=None, **settings):
        named = {f"exporter.{format}.{key}": value for key, value in settings.items()}
        out = tmp_path / name
        peakloom.export(tmp_path / "p", out=out, format=format, settings=named, monitor=monitor)
        return out

    return export


def test_the_workbook_has_the_further_columns_and_no_formula(export):
    sheet = openpyxl.load_workbook(export("gcaligner", "out.xlsx")).active
    assert list(sheet.values) == [
        ("=1+1", None, None, None, "a", None, None, None),
        ("RT (min)", "Area", "RA", "Note") * 2,
        (6.429, 1403.5, 0.0149, "007", 6.428, 1366.3, 0.0067, "=cmd()"),
        (None, None, None, None, 6.545, 1546.8, 0.0076, "x"),
        (7.006, 3811.8, 0.0405, "y", 7.005, 8780, 0.0431, "z"),
    ]
    assert not any(cell.data_type == "f" for row in sheet for cell in row)


def test_text_in_seconds_and_the_old_format(export):
    lines = export("gcaligner", "out.csv", time_unit="seconds").read_text().splitlines()
    assert lines[2] == "385.74,1403.5,0.0149,007,385.68,1366.3,0.0067,'=cmd()"
    with pytest.raises(peakloom.PeakloomError, match="xlsx"):
        export("gcaligner", "out.xls")


def test_a_table_is_converted_to_indices_that_can_be_read_again(export, tmp_path):
    ladder, monitor = tmp_path / "alkanes.txt", Warnings()
    ladder.write_text("Alkanes\nRT\tCarbon\n6.0\t10\n6.5\t11\n7.0\t13\n")
    out = export("gckovats", "indices.txt", monitor, ladder=ladder)
    indices = [peaks.values("ri").tolist() for peaks in peakloom.inspect(out).reading.peaks]
    assert indices == [[1085.8, 1302.4], [1085.6, 1118, 1302]]
    assert any("(2) have extrapolated" in message for message in monitor.seen)
    aligned = export("gcaligner", "aligned.txt", ladder=ladder).read_text().splitlines()
    assert aligned[3].split("\t")[::4] == ["", "1118"]
    with pytest.raises(peakloom.PeakloomError, match="needs retention indices"):
        export("gcaligner", "none.txt", use_indices=True)
