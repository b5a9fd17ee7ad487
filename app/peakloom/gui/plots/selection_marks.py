"""What a plot shows only because something is selected. A saved plot leaves it out."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from weakref import WeakKeyDictionary

from matplotlib.artist import Artist, getp
from matplotlib.figure import Figure

_UNSELECTED: WeakKeyDictionary[Artist, dict[str, Any]] = WeakKeyDictionary()


def selection_mark(*artists: Artist, **unselected: Any) -> None:
    """When saved, these are hidden. Data that are only highlighted give their usual properties."""
    for artist in artists:
        _UNSELECTED[artist] = unselected or {"visible": False}


@contextmanager
def without_selection(figure: Figure) -> Iterator[None]:
    with ExitStack() as restoring:
        for artist in figure.findobj(lambda artist: artist in _UNSELECTED):
            usual = _UNSELECTED[artist]
            restoring.callback(artist.update, {name: getp(artist, name) for name in usual})
            artist.update(usual)
        yield
