"""The tabs. To add one, subclass `Tab` and list it here."""

from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.chromatograms import ChromatogramsTab
from peakloom.gui.tabs.start import StartTab
from peakloom.gui.tabs.table import TableTab

TABS: tuple[type[Tab], ...] = (StartTab, ChromatogramsTab, TableTab)

__all__ = ["TABS", "ChromatogramsTab", "StartTab", "Tab", "TableTab"]
