"""Sorting runs into camps that agree among themselves."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeVar

T = TypeVar("T")


def camps_along(values: Mapping[str, float], step: float) -> list[list[str]]:
    """Split wherever the sorted values jump by more than `step`. A slow drift stays one camp."""
    camp_of: dict[str, int] = {}
    count, last = 0, -float("inf")
    for name in sorted(values, key=values.__getitem__):
        count += values[name] - last > step
        camp_of[name], last = count, values[name]
    return camps_alike(dict(zip(values, map(camp_of.get, values), strict=True)))


def camps_alike(
    values: Mapping[str, T], alike: Callable[[T, T], bool] = lambda one, other: one == other
) -> list[list[str]]:
    """Each run joins the first camp whose founder it is like."""
    camps: list[list[str]] = []
    for name, value in values.items():
        if camp := next((camp for camp in camps if alike(values[camp[0]], value)), None):
            camp.append(name)
        else:
            camps.append([name])
    return camps
