"""The tabs. To add one, subclass `Tab` and list it in the module of its group."""

from peakloom.gui.tabs import curating, exploring, preparing
from peakloom.gui.tabs.base import Tab

TABS: tuple[type[Tab], ...] = tuple(
    sorted((*preparing.TABS, *exploring.TABS, *curating.TABS), key=lambda tab: tab.position)
)

__all__ = ["TABS", "Tab"]
