"""The odds that a cell's number is wrong: first from the table, and then from the raw signal.

Each sign multiplies the odds by how much likelier it is in a wrong cell than in a right one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from peakloom.model import Result, State, UsageError
from peakloom.model.arrays import Floats
from peakloom.numerics.normalisation import quietly
from peakloom.workflow.curation.expectation import FLOOR, MAD, Expectation
from peakloom.workflow.edits.picture import Shade
from peakloom.workflow.edits.picturing import Picturing

PRIOR_ODDS = {True: 0.01, False: 0.05}  # for a cell with a value, and for one without
WRONG_SCATTER = 0.8  # of the logarithm of a wrong area around the right one
SHOWS = 0.3  # of wrong cells show any one sign of time, bounds or fit
MOST_TELLING = 300.0  # no one sign proves more, since real peaks do odd things
SUREST = 0.99
WORTH_SAYING = 2.0  # a sign that multiplies the odds by less is not mentioned
LEAST_CELLS = 3  # for a row to have a usual time or width
# How far a right cell strays at the least, and a wrong one usually.
TIME_WIDTHS, BOUND_LOG, FIT = (0.04, 1.5), (0.12, 1.0), (0.03, 0.3)
TRACE_SCATTER, OVERLAP_SCATTER = (
    0.06,
    0.25,
)  # of one ion's area around that of all, and under others
FOOLED = 0.05  # of wrong cells are just as wrong when their trace is measured again
SATURATED_ODDS = 5.0
TRACE_NOISE = 1.5  # one ion is so much noisier than all together
DETECTION_LIMIT = 7.0  # times the noise: about where methods stop finding a peak
HARM_SCALES = 0.05, 0.25  # a smaller error matters in no row, and a much larger one in any
HALF_HARM = 3.0  # deviations
UNKNOWN_HARM = 0.4  # of a wrong number, where nothing says what the right one is


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`harm` is what the number does if it is wrong."""

    chance: float
    harm: float
    reasons: list[str]


@dataclass(frozen=True, eq=False)
class _Sign:
    odds: Floats
    values: Floats
    wording: str


def _density(deviation: ArrayLike, scale: ArrayLike, freedom: int = 4) -> Floats:
    """Student's, since real cells stray far more often than normal ones would."""
    height = math.gamma((freedom + 1) / 2) / math.gamma(freedom / 2) / math.sqrt(freedom * math.pi)
    spread = (1 + np.square(np.divide(deviation, scale)) / freedom) ** ((freedom + 1) / 2)
    return np.asarray(np.divide(height / spread, scale))


def _if_wrong(deviation: ArrayLike) -> Floats:
    return _density(deviation, WRONG_SCATTER, 2)


def _harm(off: ArrayLike, scatter: ArrayLike) -> Floats:
    """From 0 to 1. An error harms a conclusion as far as it stands out from the row's scatter."""
    square = np.square(np.divide(off, np.clip(scatter, *HARM_SCALES)))
    return np.asarray(np.nan_to_num(square / (square + HALF_HARM**2), nan=UNKNOWN_HARM))


def _unusual(values: Floats, least: ArrayLike, wrong: ArrayLike, *, low: bool = False) -> Floats:
    """The odds from how far each value is from its row's, or only from how far below."""
    deviation = values - np.nanmedian(values, axis=1, keepdims=True)
    scale = np.hypot(MAD * np.nanmedian(np.abs(deviation), axis=1, keepdims=True), least)
    deviation = np.minimum(deviation, 0) if low else deviation
    ratio = _density(deviation, np.hypot(scale, wrong)) / _density(deviation, scale)
    known = np.isfinite(ratio) & (np.isfinite(values).sum(axis=1, keepdims=True) >= LEAST_CELLS)
    return np.where(known, np.minimum(1 - SHOWS + SHOWS * ratio, MOST_TELLING), 1)


class CellDoubts:
    """`chance` and `harm` are every cell's, from the table alone."""

    def __init__(self, result: Result) -> None:
        self._result, self._cells = result, result.table.cells
        self._picturing = Picturing(result)
        self._filled = self._cells.state >= State.DETECTED
        self._known = known = Expectation.of(result)
        with quietly():
            self._signs = list(self._signs_of_shape())
            shape = np.minimum(math.prod(sign.odds for sign in self._signs), MOST_TELLING)
            self._shape = shape * np.where(self._filled, PRIOR_ODDS[True], PRIOR_ODDS[False])
            off = self._off(np.s_[:], known.expected)
            amount = np.nan_to_num(_if_wrong(off) / _density(off, known.scatter), nan=1)
            self._amount = np.minimum(amount, MOST_TELLING)
            odds = self._shape * self._amount
            self.chance, self.harm = odds / (1 + odds), _harm(off, known.scatter)

    def verdict(self, row: int, column: int) -> Verdict:
        """With what the row's usual peak finds in the cell's raw trace."""
        cell, known = (row, column), self._known
        expected, scatter = float(known.expected[cell]), float(known.scatter[cell])
        odds, likely = float(self._amount[cell]), expected
        reasons = [
            s.wording.format(s.values[cell]) for s in self._signs if s.odds[cell] > WORTH_SAYING
        ]
        if odds > WORTH_SAYING:
            usual = known.area(cell, expected)
            amount = _rounded(usual) if usual > known.floor[cell] else "none"
            reasons.insert(0, f"its replicates suggest {amount}")
        if measured := self._measured(row, column):
            area, most = measured
            traced = math.log(area + known.floor[cell])
            noise = known.floor[cell] / FLOOR / math.exp(max(known.level[cell], traced))
            purity = self._cells.quality.get("purity")
            overlap = 0 if purity is None else 1 - float(np.fmin(purity[cell], 1))
            spread = math.hypot(TRACE_SCATTER, TRACE_NOISE * noise, OVERLAP_SCATTER * overlap)
            off = float(self._off(cell, traced))
            ratio = float(_if_wrong(off) / _density(off, spread))
            if math.isfinite(expected):  # the replicates may side with either
                ratio *= float(_density(traced - expected, math.hypot(scatter, spread)))
                ratio /= float(_density(self._off(cell, expected), scatter))
            fooled = FOOLED * odds * (most > known.area(cell, expected) / 2)
            if ratio > fooled:
                likely = traced
            if abs(off) > 2 * spread:
                reasons.insert(0, f"the raw trace holds {_rounded(area)} at the feature's time")
            elif reasons:
                reasons.append("but the raw trace bears it out")
            odds = ratio + fooled
        odds *= float(self._shape[cell])
        return Verdict(
            chance=min(odds / (1 + odds), SUREST),
            harm=float(_harm(self._off(cell, likely), scatter)),
            reasons=reasons,
        )

    def _off(self, cells: tuple[int, int] | slice, level: ArrayLike) -> Floats:
        """How far cells lie above a level. All that is too faint to be found counts as equal."""
        limit = np.log(self._known.floor[cells] * (1 + DETECTION_LIMIT / FLOOR))
        return np.asarray(np.maximum(self._known.level[cells], limit) - np.maximum(level, limit))

    def _measured(self, row: int, column: int) -> tuple[float, float] | None:
        """The area that the raw trace supports, and the most that it has room for."""
        if self._result.table.features[row].quality.get("summed_cluster"):
            return None  # its areas are not those of any one trace
        try:
            if not (fresh := self._picturing.afresh(row, column)):
                return None
            areas, most = [fresh.changed().area], fresh.changed(shade=Shade.WHOLE).area
            # A peak that is shifted or deformed is still right, if it is all that there is.
            if self._filled[row, column] and (own := self._picturing.of(row, column, fresh.bounds)):
                both = min(own.bounds[0], fresh.bounds[0]), max(own.bounds[1], fresh.bounds[1])
                areas.append(own.changed(both, shade=Shade.TRACE).area)
        except UsageError:
            return None
        value = np.nan_to_num(self._cells.area[row, column])
        return min(areas, key=lambda area: abs(area - value)), most

    def _signs_of_shape(self) -> Iterator[_Sign]:
        cells, warps = self._cells, self._result.alignment.warps
        apex = np.where(self._filled, cells.rt_seconds, np.nan)
        times = np.column_stack([warp.correct(apex[:, n]) for n, warp in enumerate(warps)])
        width = np.nanmedian(cells.area / cells.height, axis=1, keepdims=True)
        width = np.where(width > 0, width, 1)
        late = times - np.nanmedian(times, axis=1, keepdims=True)
        odds = _unusual(times, *(share * width for share in TIME_WIDTHS))
        yield _Sign(odds, late, "its apex is {:+.1f} s from the other samples'")
        front, tail = (
            np.maximum(reach / np.nanmedian(reach, axis=1, keepdims=True), 0.01)
            for reach in (apex - cells.start_seconds, cells.end_seconds - apex)
        )
        for side, other, wording in (
            (front, tail, "it starts late: {:.0%} of the usual front is integrated"),
            (tail, front, "it ends early: {:.0%} of the usual tail is integrated"),
        ):
            cut = np.log(side / np.clip(other, side, 1))  # a narrow peak is short on both sides
            yield _Sign(_unusual(np.minimum(cut, 0), *BOUND_LOG, low=True), side, wording)
        if (fit := cells.quality.get("fit")) is not None:
            odds = _unusual(np.where(self._filled, fit, np.nan), *FIT, low=True)
            yield _Sign(odds, fit, "its ions fit the feature's spectrum poorly ({:.2f})")
        if (saturated := cells.quality.get("saturated")) is not None:
            odds = np.where(saturated == 1, SATURATED_ODDS, 1)
            yield _Sign(odds, saturated, "it saturates the detector")


def _rounded(area: float) -> str:
    return f"{area:,.0f}" if area >= 100 else f"{area:.2g}"
