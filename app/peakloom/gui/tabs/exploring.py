"""The tabs that show signal, peaks and statistics."""

from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.chromatograms import ChromatogramsTab

TABS: tuple[type[Tab], ...] = (ChromatogramsTab,)
