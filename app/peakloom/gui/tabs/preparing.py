"""The tabs that set a study up and process it."""

from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.process import ProcessTab
from peakloom.gui.tabs.samples import SamplesTab
from peakloom.gui.tabs.start import StartTab

TABS: tuple[type[Tab], ...] = (StartTab, SamplesTab, ProcessTab)
