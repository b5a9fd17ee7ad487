"""The tabs that show the table and correct it."""

from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.review import ReviewTab
from peakloom.gui.tabs.table import TableTab

TABS: tuple[type[Tab], ...] = (TableTab, ReviewTab)
