"""The Compounds and Statistics tabs, on three groups, a blank, bleed and Fiehn's indices."""

import csv
import io
import random
import shutil
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.image import imread
from matplotlib.text import Text
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication
from scipy import stats
from support.listed_study import COMPOUNDS, COUNT, ListedStudy, seconds_of
from support.snapshot import plain

import peakloom
from peakloom.gui.plots.saving import Sheet, picture_of
from peakloom.gui.state import Selection
from peakloom.gui.tabs.alignment.tab import AlignmentTab
from peakloom.gui.tabs.statistics.tab import StatisticsTab
from peakloom_example.compounds import Compound

SAMPLES = [*(f"{group}{n}" for group in "abc" for n in (1, 2, 3)), "0blank"]
BLEED, BLANK, RARE = [2, 5, 6, 11], [8], [14]  # features' numbers
SILOXANE = Compound("Siloxane", {207: 1, 208: 0.25, 209: 0.15}, COMPOUNDS[1].ri)
AREAS = np.geomspace(1e4, 1e6, COUNT)[:, None] * np.random.default_rng(0).lognormal(
    0, 0.05, (COUNT, 10)
)
AREAS[[0, 2, 3], 3:6] *= [[4], [0.2], [9]]
AREAS[np.arange(COUNT) != BLANK[0] - 1, 9] = 0
AREAS[RARE[0] - 1, 1:] = 0


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    listed, compounds = ListedStudy(tmp_path_factory.mktemp("compounds")), list(COMPOUNDS)
    for number, mass in zip(BLEED, (207, 281, 355, 429), strict=True):
        ions = {mass: 1, mass + 1: 0.25, mass + 2: 0.15}
        compounds[number - 1] = Compound("", ions, compounds[number - 1].ri)
    isomer = Compound("Isomer", {**COMPOUNDS[0].ions, 44: 0.3}, COMPOUNDS[0].ri)
    rows = ([s, s[0], "blank" if "blank" in s else "sample"] for s in SAMPLES)
    markers = [["RT (s)", "RI"], *([seconds_of(ri), 600 * ri] for ri in (1000, 1500, 2000))]
    library = listed.library([*(c for c in compounds if c.name), isomer], lambda ri: 600 * ri)
    library.write_text(library.read_text().replace("Isomer\n", "Isomer\nFormula: CH4\n"))
    listed.run(
        listed.usual_peaks(SAMPLES, AREAS, compounds),
        samples=listed.table("sheet.csv", [["sample", "group", "type"], *rows]),
        libraries=library,
        ladder=listed.table("ladder.csv", markers),
    )
    return listed.project


class Driver:
    def __init__(self, window, user, path, tab):
        self.window, self.user, self.path, self.tab = window, user, path, tab

    @property
    def document(self):
        return self.window.state.document.value

    @property
    def features(self):
        return {feature.number: feature for feature in self.document.result.table.features}

    @property
    def shown(self):
        return self.tab.model.shown_numbers()

    @property
    def selected(self):
        row = self.window.state.selection.value.feature
        return None if row is None else list(self.features)[row]

    def column(self, heading):
        return [column.heading for column in self.tab.model.columns].index(heading)

    def click(self, row, modifier=Qt.NoModifier, column=0):
        view, index = self.tab.view, self.tab.model.index(row, column)
        view.scrollTo(index)
        place = view.visualRect(index).center()
        self.user.qtbot.mouseClick(view.viewport(), Qt.LeftButton, modifier, place)
        self.user.settle()

    def press(self, key, modifier=Qt.NoModifier, times=1):
        QApplication.setActiveWindow(self.window)
        self.tab.view.setFocus()
        for _ in range(times):
            self.user.qtbot.keyClick(self.tab.view, key, modifier)
        self.user.settle()

    def filter(self, text):
        self.press(Qt.Key_F, Qt.ControlModifier)
        self.user.type(self.window.focusWidget(), text)


@pytest.fixture
def driver(stored, tmp_path, window, settle, show, user, monkeypatch):
    monkeypatch.setattr(FigureCanvasQTAgg, "draw_idle", lambda _: None)  # most of the time taken
    window.open_project(path := shutil.copy(stored, tmp_path / "copy.peakloom"))
    settle()
    monkeypatch.setattr(window.tabs[AlignmentTab].panel, "draw", lambda _: None)
    return Driver(window, user, path, show(AlignmentTab))


def test_del_takes_the_rows_that_are_selected_and_never_a_hidden_one(driver):
    everything = set(driver.features)
    driver.filter("bleed")
    assert (driver.shown, driver.selected) == (BLEED, BLEED[0])
    driver.press(Qt.Key_Delete)
    assert driver.selected == BLEED[1]
    driver.tab.edits.named["Delete Feature"].trigger()
    driver.tab.view.selectAll()  # with the row that is still being deleted
    driver.press(Qt.Key_Delete, times=4)
    assert everything - set(driver.features) == set(BLEED) and driver.window.errors.isHidden()

    driver.filter("")
    driver.click(1)
    driver.click(4, Qt.ShiftModifier)
    driver.click(2, Qt.ControlModifier)
    assert "3 selected" in driver.tab.caption.text()
    assert not driver.tab.edits.named["Merge Features"].isEnabled()
    driver.press(Qt.Key_U)
    assert [n for n, f in driver.features.items() if f.confidence == "given"] == [3, 7, 8]
    driver.press(Qt.Key_Delete)
    assert driver.shown[:3] == [1, 4, 9]
    assert driver.tab.caption.text().endswith("Last edit: Delete 3 features.")
    driver.press(Qt.Key_Z, Qt.ControlModifier)
    assert everything - set(driver.features) == set(BLEED)


def test_no_action_touches_a_hidden_row(driver, monkeypatch):
    rng, tab, touched = random.Random(0), driver.tab, 0
    monkeypatch.setattr(tab.names, "show_row", lambda _: None)

    def rows():
        table = driver.document.result.table
        arrays = table.cells.state, table.cells.peak, table.cells.area
        return {f.number: plain([f, *(a[n] for a in arrays)]) for n, f in enumerate(table.features)}

    def changes(action):
        before, shown = rows(), driver.shown
        action.trigger()
        driver.user.settle()
        if tab.edits.dialog and tab.edits.dialog.isVisible():
            if line := getattr(tab.edits.dialog, "line", None):
                line.setText("typed")
            tab.edits.dialog.accept()
            driver.user.settle()
        after = rows()
        changed = {number for number, row in before.items() if after.get(number) != row}
        assert changed <= set(shown), action.text()
        return bool(changed)

    actions = list(tab.edits.named.values())
    texts = ("bleed", "time>5", "simulated 1", "time=3..6; bleed", "a1>1e5", "simulated")
    for action in rng.sample(actions, len(actions)) + rng.sample(actions, 8):
        tab.view.filter.setText(rng.choice([x for x in texts if x != tab.view.filter.text()]))
        tab.view.sortByColumn(rng.randrange(tab.model.columnCount()), rng.randrange(2))
        if rng.random() < 0.15:
            driver.user.click(rng.choice(list(tab.hiding.switches.values())))
        if not driver.shown:
            continue
        assert driver.selected in driver.shown
        hidden = rng.choice(np.flatnonzero(~tab.model.kept).tolist())
        driver.window.state.selection.set(Selection(hidden, "a1"))  # as another tab may do
        assert not changes(action)
        column = tab.model.column_of(rng.choice(SAMPLES)) if rng.random() < 0.8 else 0
        for modifier in (Qt.NoModifier, Qt.ShiftModifier)[: rng.choice((1, 1, 1, 2))]:
            driver.click(rng.randrange(len(driver.shown)), modifier, column)
        touched += changes(action)
        assert not driver.shown or driver.selected in driver.shown, action.text()
        if len(driver.features) < COUNT - 3:
            driver.press(Qt.Key_Z, Qt.ControlModifier)
    assert touched > len(actions) / 2


def test_a_hit_is_compared_taken_and_given_back(driver, stored, answer):
    names, user = driver.tab.names, driver.user
    driver.click(0, column=driver.tab.model.column_of("a1"))
    assert not names.isVisible()
    driver.click(0, column=driver.column("Name"))
    hits = driver.document.result.hits[1]
    assert names.isVisible() and user.column(names, "Name")[:2] == ["Simulated 0", "Isomer"]
    assert user.column(names, "Probability")[0] == f"{hits[0].probability:.2f}"
    place = names.view.visualRect(names.model.index(1, 1)).center()
    user.qtbot.mouseClick(names.view.viewport(), Qt.LeftButton, pos=place)
    assert names.plot.axes[0].get_title("left") == "Below: Isomer"
    user.click(names.take_buttons[1])
    assert (driver.features[1].name, names.verdict.text()) == ("Isomer", "You gave this name.")
    assert driver.features[1].formula == "CH4"
    user.click(names.buttons["Mark as Unknown"])
    assert driver.features[1].name is None and "unknown" in names.verdict.text()
    user.click(names.buttons["Take Back the Name"])
    assert driver.features[1].name == "Simulated 0" and driver.features[1].confidence != "given"
    driver.click(2, Qt.ShiftModifier)
    driver.press(Qt.Key_H)  # the bleed between them has no hit
    assert [n for n, f in driver.features.items() if f.confidence == "given"] == [1, 3]

    answer(ListedStudy(stored.parent).library([SILOXANE], lambda ri: 600 * ri, "more.msp"))
    user.click(names.search_button)
    assert [driver.features[n].name for n in (2, 4)] == ["Siloxane", "Simulated 3"]


def test_means_indices_and_filters_which_the_next_project_is_free_of(driver, stored, show):
    tab, user, filters = driver.tab, driver.user, driver.tab.filters
    assert tab.model.index(0, driver.column("Mean b")).data() == f"{AREAS[0, 3:6].mean():,.0f}"
    last = tab.model.index(BLANK[0] - 1, tab.model.columnCount() - 1)
    assert last.data() == f"{AREAS[BLANK[0] - 1, 9]:,.0f}"  # the blank, though first by name
    assert tab.view.rows.isHidden()
    driver.click(0, column=last.column())
    assert tab.view.rows.isVisible() and tab.model.headerData(0, Qt.Vertical) == "1 Simulated 0"
    index = tab.model.index(COUNT - 1, driver.column("RI (Fiehn)"))
    assert len(index.data()) == 7
    assert tab.view.columnWidth(index.column()) >= tab.view.sizeHintForIndex(index).width()

    user.click(filters.number_button)
    user.choose(filters.dialog.column, "Mean b")
    user.type(filters.dialog.limits[">="], "100,000")
    assert driver.shown == (np.flatnonzero(AREAS[:, 3:6].mean(axis=1) >= 1e5) + 1).tolist()
    user.click(filters.names_button)
    filters.dialog.lines.setPlainText('simulated 0\r\n"Simulated 15"\tSimulated 3\nValine\n')
    filters.dialog.accept()
    assert driver.shown == [4, 16] and "Not found: Valine" in tab.caption.text()
    user.click(filters.clear_button)
    assert len(driver.shown) == COUNT
    user.click(tab.means)
    assert not tab.model.means

    user.click(tab.landmarks)
    driver.filter("bleed")
    filters.dialog.accept()
    (statistics := show(StatisticsTab)).table.filter.setText("bleed")
    user.click(statistics.named)
    driver.window.open_project(stored)
    user.settle()
    assert statistics.table.model.rowCount() == show(AlignmentTab).model.rowCount() == COUNT


def test_statistics_and_exports_follow_the_switches(driver, show, tmp_path):
    def exported():
        peakloom.export(driver.path, out=tmp_path / "out")
        with (tmp_path / "out" / "statistics.csv").open(encoding="utf-8-sig") as file:
            return {int(row["feature"]): row for row in csv.DictReader(file)}

    bar, user = driver.tab.hiding, driver.user
    bar.switches["bleed"].click()
    bar.switches["blank"].click()
    late = [bar.switches["rare"]]
    driver.window.state.document.watch(  # the third click comes while the second is being stored
        lambda: late and late.pop().click()
    )
    user.settle()
    left = [n for n in range(1, COUNT + 1) if n not in (*BLEED, *BLANK, *RARE)]
    rows, statistics = exported(), show(StatisticsTab)
    assert driver.shown == list(rows) == left
    assert sorted(map(int, user.column(statistics.table, "Feature"))) == left
    p = stats.f_oneway(*np.split(np.log(AREAS[np.array(left) - 1, :9]), 3, axis=1), axis=1).pvalue
    q = [float(row["q ANOVA"]) for row in rows.values()]
    assert q == pytest.approx(stats.false_discovery_control(p), rel=1e-4)

    show(AlignmentTab)
    bar.share.setValue(30)
    user.settle()
    user.click(bar.everywhere)
    assert driver.shown == sorted(left + RARE) and len(exported()) == COUNT
    driver.press(Qt.Key_Z, Qt.ControlModifier, times=3)
    assert bar.settings().hide == ("bleed", "blank") and bar.everywhere.isChecked()


def test_two_groups_are_compared_in_a_labelled_volcano_and_a_heat_map(driver, show):
    tab, user = show(StatisticsTab), driver.user
    user.choose(tab.control, "b")
    assert (tab.group.value, driver.document.settings.control) == ("a", "b")
    assert "1 are higher and 2 lower in a. Across all 3 groups, 3 differ" in tab.verdict.text()
    user.click(tab.differing)
    assert sorted(user.column(tab.table, "Feature")) == ["1", "3", "4"]
    user.click(tab.differing)

    tab.mode.setCurrentIndex(1)
    tab.volcano.canvas.draw()
    labels = [label for label in tab.volcano.labels.labels if label.get_visible()]
    assert sorted(label.get_text() for label in labels) == [f"Simulated {n}" for n in (0, 2, 3)]
    tab.table.filter.setText("p<=1")
    tab.volcano.canvas.draw()
    boxes = [Text.get_window_extent(x) for x in tab.volcano.labels.labels if x.get_visible()]
    assert len(boxes) > 6 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))

    tab.mode.setCurrentIndex(2)
    page, (axes,) = tab.heat_map, tab.heat_map.axes
    user.choose(page.way, "of lowest p across")
    page.count.setValue(3)
    user.settle()
    user.click_point(axes, (4, 1))
    assert sorted(page.clustering.rows.tolist()) == [0, 2, 3]
    names = [driver.document.result.table.samples[n] for n in page.clustering.columns]
    assert "bbb" in "".join(name[0] for name in names) and len(names) == 9
    assert driver.window.state.selection.value == Selection(page.clustering.rows[1], names[4])
    assert axes.get_yticklabels()[1].get_text() == driver.features[driver.selected].name
    small = imread(io.BytesIO(picture_of(page.figure, Sheet(None, 10, 7), 500, 500)))
    assert small[:40, -2:].min() == 1  # the title ends on the paper

    tab.mode.setCurrentIndex(0)
    driver.window.state.selection.set(Selection(0, "a1"))
    show(AlignmentTab).edits.named["Mark Absent"].trigger()
    user.settle()
    levels = show(StatisticsTab).panel.points[tab.panel.axes[2]][:, 1]
    assert levels[1:3] == pytest.approx([0, AREAS[0, 1]])  # it is drawn, and counts in the median
