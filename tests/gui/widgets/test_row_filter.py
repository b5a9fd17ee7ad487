import numpy as np
import pytest

from peakloom import Calibration, Ladder, Marker
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.index_column import index_column, library_index_column
from peakloom.gui.widgets.row_filter import kept_by, named_in

NAMES = ["L-Alanine, 2TMS", "Phenylalanine", "(+)-Limonene", None, "C=1 acid"]
COLUMNS = [
    Column("Name", NAMES),
    Column("Time (min)", [4.9996, 5.5, 7, 7.25, np.nan], ".3f"),
    Column("log2 fold", [-2, 0.5, 1, None, 3], ".2f"),
    Column("q", [1e-5, 0.04, 0.5, 1, None], ".2g"),
    Column("CV", [0.1, 0.25, 0.3, 0.05, 2], ".1%"),
]
AREAS = [Column(f"Mean {g}", [0, 999, 1500, 2e6, 1.2], ",.0f") for g in ("red wine", "white")]


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        (" ", [0, 1, 2, 3, 4]),
        ("ALANINE 2tms", [0]),
        ("limonene; phenyl\nacid", [1, 2, 4]),
        ("time>5.5", [2, 3]),
        ("Time (min) >= 5,5 time<7.25", [1, 2]),
        ("time=7..5.5", [1, 2]),
        ("time=5", [0]),
        ("time>5,499", [1, 2, 3]),
        ("alanine time>5; q<1e-3", [0, 1]),
        ("|log2 fold|>=1", [0, 2, 4]),
        ("log2<-1", [0]),
        ("cv<25%", [0, 3]),
        ("mean red>1,000", [2, 3]),
        ("c=1 acid", [4]),
    ],
)
def test_words_and_comparisons(text, kept):
    columns = COLUMNS[:4] if "c=" in text else COLUMNS
    assert np.flatnonzero(kept_by(text, columns, AREAS)[0]).tolist() == kept


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mean>1", "several headings"),
        ("area>1", "called “area”"),
        (">1", "No column"),
        ("time>1.2.3", "not a number"),
        ("time>1..2", "range"),
    ],
)
def test_what_is_not_understood_keeps_nothing_and_says_why(text, cause):
    kept, problem = kept_by(text, COLUMNS, AREAS)
    assert not kept.any() and cause in problem


def test_listed_names_are_whole_words():
    kept, lacking = named_in(["alanine", "(+)-LIMONENE", "valine"], NAMES)
    assert (np.flatnonzero(kept).tolist(), lacking) == ([0, 2], ["valine"])


def test_each_scale_has_its_own_heading():
    ladder = Ladder([Marker(rt_seconds=n, ri=n) for n in (1, 2)])
    scales = [[Calibration(ladder=ladder, source="", scale=s)] for s in ("van-den-dool", "kovats")]
    columns = [index_column([1000.0], calibrations) for calibrations in (*scales, [])]
    columns += [library_index_column([value, None]) for value in (1000.0, 262320.0)]
    assert len({column.heading for column in columns}) == 5
    assert columns[-1].text(0) == "262320"


def test_the_choice_leaves_a_record_that_the_filter_hides(qtbot):
    qtbot.addWidget(table := DataTable("things"))
    table.fill(COLUMNS)
    table.follow(0)
    with qtbot.waitSignal(table.chosen) as moved:
        table.filter.setText("time>6")
    assert moved.args == table.selected_records() == [2]
    table.filter.setText("nothing")
    assert table.selected_records() == []
