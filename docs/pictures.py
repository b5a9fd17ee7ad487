"""Take the pictures in docs/images again: `python docs/pictures.py [EXAMPLE_PROJECT]`.

Without a project, it makes and processes the simulated example first.
"""

import os
import sys
import tempfile
from pathlib import Path

from PyQt5.QtWidgets import QCheckBox, QTabBar

from peakloom.gui.application import _start_qt
from peakloom.gui.document import Document
from peakloom.gui.plots.axes import zoom
from peakloom.gui.preferences import set_worker_count
from peakloom.gui.screenshots import settle
from peakloom.gui.state import Selection
from peakloom.gui.window import MainWindow

IMAGES = Path(__file__).with_name("images")
SHOWN_COMPOUND = "Simulated compound 13"
OVERLAPPED_COMPOUND = "Simulated compound 11"
SHOWN_SAMPLE = "simulated_control_2"


class Camera:
    def __init__(self, window):
        self.window = window

    def go_to(self, title, page=None):
        kind, tab = next(pair for pair in self.window.tabs.items() if pair[0].title == title)
        self.window.show_tab(kind)
        for bar in tab.findChildren(QTabBar):
            if page in (pages := list(map(bar.tabText, range(bar.count())))):
                bar.setCurrentIndex(pages.index(page))
        settle(self.window)
        return tab

    def select(self, compound, sample=None):
        names = [f.name for f in self.window.state.document.value.result.table.features]
        self.window.state.selection.set(Selection(names.index(compound), sample))

    def tick(self, tab, text):
        next(box for box in tab.findChildren(QCheckBox) if box.text() == text).click()
        settle(self.window)

    def take(self, name):
        settle(self.window)
        path = IMAGES / f"{name}.png"
        self.window.grab().save(str(path))


def chromatograms(camera):
    tab = camera.go_to("Chromatograms")
    for box, value in ((tab.arrangement, "Mirrored"), (tab.scans.background, "around")):
        box.follow(value)
    tab.samples.filter.setText("control; treated")
    tab.samples.view.selectAll()
    camera.tick(tab, "Compound names")
    axes = tab.panel.axes[0]
    zoom(axes, tab.scans.place, 3)
    axes.figure.canvas.draw()
    camera.take("chromatograms")


def take_all(project):
    set_worker_count(1)
    window = MainWindow()
    window.show()
    if project:
        window.show_document(Document.open(project))
    else:
        window.open_example()
    settle(window)
    window.job_bar.reset()
    camera = Camera(window)
    camera.select(SHOWN_COMPOUND)
    camera.go_to("Compounds", "Name")
    camera.take("alignment")
    camera.go_to("Statistics")
    camera.take("statistics")
    chromatograms(camera)
    camera.select(OVERLAPPED_COMPOUND, SHOWN_SAMPLE)
    camera.go_to("Compounds", "Signal")
    camera.take("signal")
    camera.go_to("Targets")
    camera.take("targets")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"PEAKLOOM_HOME": home, "QT_QPA_PLATFORM": "offscreen"}
        application = _start_qt()
        take_all(Path(sys.argv[1]) if sys.argv[1:] else None)
