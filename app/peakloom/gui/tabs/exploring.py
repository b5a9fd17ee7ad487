"""The tabs that show signal, peaks and statistics."""

from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.chromatograms import ChromatogramsTab
from peakloom.gui.tabs.library import LibraryTab
from peakloom.gui.tabs.peaks import PeaksTab
from peakloom.gui.tabs.retention import RetentionTab
from peakloom.gui.tabs.statistics import StatisticsTab

TABS: tuple[type[Tab], ...] = (ChromatogramsTab, PeaksTab, RetentionTab, LibraryTab, StatisticsTab)
