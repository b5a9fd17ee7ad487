import numpy as np
import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QStyledItemDelegate

import peakloom as pl
from peakloom.gui.palette import styles_of
from peakloom.gui.tabs.alignment.feature_model import FeatureModel
from peakloom.gui.tabs.alignment.feature_view import FeatureView
from peakloom.gui.widgets.row_view import RowView
from peakloom.gui.wording import folded


def model_of(states, areas, names, kind=FeatureModel):
    samples = [pl.Sample(name=f"s{n}") for n in range(np.shape(states)[1])]
    measures = ("rt_seconds", "area", "height", "start_seconds", "end_seconds")
    table = pl.FeatureTable(
        samples=[sample.name for sample in samples],
        features=[pl.Feature(rt_seconds=n, number=n, name=name) for n, name in enumerate(names)],
        cells=pl.Cells(state=states, peak=states, **dict.fromkeys(measures, areas)),
    )
    return kind(table, styles_of(samples))


@pytest.fixture
def model(qapp):
    areas = [[np.nan], [np.nan], [1234.6], [0.5], [20]]
    return model_of([[state] for state in pl.State], areas, ["b", None, "C", "a", None])


def column_of(model, heading, role=Qt.DisplayRole):
    headings = [model.headerData(n, Qt.Horizontal) for n in range(model.columnCount())]
    return [model.index(row, headings.index(heading)).data(role) for row in range(5)]


def test_the_model_keeps_qts_contract(model, qtmodeltester):
    qtmodeltester.check(model)
    model.sort(2, Qt.DescendingOrder)
    qtmodeltester.check(model)


def test_cells_are_painted_as_qt_would_paint_their_roles(model, qtbot):
    view = FeatureView()
    qtbot.addWidget(view)
    view.resize(1200, 250)
    view.show_model(model)
    view.selectRow(4)
    quick = view.grab().toImage()
    view.setItemDelegate(QStyledItemDelegate(view))
    assert quick == view.grab().toImage()


def test_states_differ_without_their_colours(model):
    assert column_of(model, "s0") == ["", "absent", "1,235", "0.5", "20"]
    fonts = [font and (font.italic(), font.bold()) for font in column_of(model, "s0", Qt.FontRole)]
    assert fonts[2:] == [None, (True, False), (False, True)]
    assert len(set(column_of(model, "s0", Qt.ToolTipRole))) == len(pl.State)


def test_sorting_is_by_value_with_unknowns_last(model):
    model.sort(model.column_of("s0"), Qt.AscendingOrder)
    assert column_of(model, "s0") == ["0.5", "20", "1,235", "", "absent"]
    model.sort(model.column_of("s0"), Qt.DescendingOrder)
    assert column_of(model, "s0") == ["1,235", "20", "0.5", "", "absent"]
    model.sort(2, Qt.AscendingOrder)
    assert column_of(model, "Name") == ["a", "b", "C", "", ""]


def test_only_cells_in_view_are_read(qtbot):
    asked = set()

    class Counting(FeatureModel):
        def data(self, index, role=Qt.DisplayRole):
            asked.add((index.row(), index.column()))
            return super().data(index, role)

    view, ones = RowView(), np.ones((2000, 500))
    qtbot.addWidget(view)
    view.show_model(model_of(ones, ones, ["x"] * 2000, Counting))
    view.fit_column(9, "1")
    view.resize(800, 400)
    view.grab()
    assert 0 < len(asked) < 500


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("wine_1", ["wine_1"]),
        ("2014_06_red_wine_2", ["2014_06_", "red_wine_2"]),
        ("a" * 14, ["a" * 7] * 2),
    ],
)
def test_a_long_name_is_folded_near_its_middle(name, lines):
    assert folded(name).splitlines() == lines


def test_many_groups_stay_distinct_and_blanks_are_grey():
    samples = [pl.Sample(name=str(n), group=str(n)) for n in range(24)]
    styles = styles_of([*samples, pl.Sample(name="water", group="0", type="blank")])
    assert len({(style.colour, style.dashes) for style in styles.values()}) == 25
    assert styles["water"].label == "blank"
