"""From a file's markers to a ladder, with any fault traced to its line."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from peakloom import InputError, Ladder, Listing, Marker, Reading

INDEX_PER_CARBON = 100
MAX_CARBONS = 120  # high-temperature GC reaches about C100

_UNITS = ("", "hen", "do", "tri", "tetra", "penta", "hexa", "hepta", "octa", "nona")
_STEMS = {
    **dict(enumerate(("meth", "eth", "prop", "but", "pent", "hex", "hept", "oct", "non"), 1)),
    **{
        tens + unit: prefix + stem
        for tens, stem in {10: "dec", 20: "cos", 30: "triacont", 40: "tetracont"}.items()
        for unit, prefix in enumerate(_UNITS)
    },
    **{11: "undec", 20: "eicos", 21: "heneicos"},
}
_CARBONS_OF_ALKANE = {f"{stem}ane": n for n, stem in _STEMS.items()} | {
    "icosane": 20,
    "henicosane": 21,
}
_CARBON_LABEL = re.compile(r"(?:^|[\s(_-])n?c[ _-]?(\d{1,3})(?:h\d+|:0)?(?:$|[\s)_-])")


def carbons_in(name: str) -> int | None:
    """The chain length in a name such as `C12`, `n-C12`, `C12H26` or `n-Dodecane`."""
    name = name.strip().lower()
    if label := _CARBON_LABEL.search(name):
        return int(label[1])
    return _CARBONS_OF_ALKANE.get(name.removeprefix("n-"))


def ladder_reading(
    path: Path, markers: Sequence[Marker], assumed: Sequence[str], dropped: Sequence[str]
) -> Reading:
    """The markers may be listed in any order, as long as a later one has a higher index."""
    if len(markers) < 2:
        raise InputError(path, f"a ladder needs at least two markers, and this has {len(markers)}")
    ordered = sorted(markers, key=lambda marker: marker.rt_seconds)
    for before, marker in pairwise(ordered):
        if marker.rt_seconds == before.rt_seconds or marker.ri <= before.ri:
            cause = (
                f"index {marker.ri:g} at {marker.rt_seconds:g} s does not follow index "
                f"{before.ri:g} at {before.rt_seconds:g} s on {before.place}: both must rise"
            )
            raise InputError(path, cause, marker.place)
    first = markers[0]
    return Reading(
        ladder=Ladder(tuple(ordered)),
        assumed=assumed,
        dropped=dropped,
        listing=Listing(records=len(markers), first_rt_seconds=first.rt_seconds, first_ri=first.ri),
    )
