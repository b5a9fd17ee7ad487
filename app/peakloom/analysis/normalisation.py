"""From raw areas to comparable ones. Nothing is stored, so every step can be taken back."""

from __future__ import annotations

import numpy as np

from peakloom.analysis.flags import areas_of, blank_levels, of_type, studied
from peakloom.analysis.settings import StatisticsSettings
from peakloom.model import FeatureTable, Flag, PeakloomError, Result, SampleType
from peakloom.model.arrays import Floats
from peakloom.name_lists import listed
from peakloom.numerics.normalisation import LEAST_QCS, correct_drift, quietly, quotient_factors

TRACE_SHARE = 0.05  # of the internal standard's usual area: less is carry-over, or a failed run


def standard_rows(table: FeatureTable, settings: StatisticsSettings) -> list[int]:
    """The rows that have the internal standard's name or number."""
    wanted = (settings.internal_standard or "").strip().casefold()
    return [
        row
        for row, feature in enumerate(table.features)
        if wanted and wanted in (str(feature.number), (feature.name or "").casefold())
    ]


class Normalisation:
    """`area` is NaN where a compound is absent or unknown, and `steps` says what was done.

    Only the study's own samples set a scale or a reference: blanks, standards and checks do not.
    """

    def __init__(
        self, result: Result, settings: StatisticsSettings, hidden: np.ndarray | None = None
    ) -> None:
        self._table, self._samples = result.table, result.study.samples
        self._is_blank = of_type(self._samples, SampleType.BLANK)
        self._studied = studied(self._samples)
        self._hidden = hidden
        self.area = areas_of(self._table)
        self.steps: list[str] = []
        self._levels = {"amount": 1.0, "internal-standard": settings.standard_value}
        methods = [method for method in settings.normalise if method != "none"]
        standard = self._standard(settings) if "internal-standard" in methods else None
        if settings.subtract_blanks:
            self._subtract_blanks(standard)
        self.area = np.where(self.area > 0, self.area, np.nan)
        for method in methods:
            self._divide(method, standard)
        if settings.correct_drift:
            self._correct_drift()

    def _names(self, chosen: np.ndarray) -> str:
        return listed(
            [name for name, is_in in zip(self._table.samples, chosen, strict=True) if is_in]
        )

    def _standard(self, settings: StatisticsSettings) -> int:
        if not (settings.internal_standard or "").strip():
            raise PeakloomError(
                "No internal standard is chosen, or this result lacks it. Name one in the setting "
                "statistics.internal_standard."
            )
        features, rows = self._table.features, standard_rows(self._table, settings)
        if len(rows) != 1:
            numbers = listed([str(features[row].number) for row in rows])
            problem = (
                f"fits the features {numbers}: give its number"
                if rows
                else "is no feature's name or number"
            )
            raise PeakloomError(
                f"statistics.internal_standard: {settings.internal_standard!r} {problem}."
            )
        return rows[0]

    def _subtract_blanks(self, standard: int | None) -> None:
        if not self._is_blank.any():
            raise PeakloomError(
                "statistics.subtract_blanks needs a sample of type blank in the sheet."
            )
        levels = blank_levels(self._table, self._samples)
        if standard is not None:
            levels[standard] = 0  # blanks are often spiked with it
        self.area = self.area - np.outer(levels, ~self._is_blank)
        self.steps.append(f"Subtracted the mean of {self._is_blank.sum()} blanks.")

    def _divide(self, method: str, standard: int | None) -> None:
        # Bleed and contaminants do not follow the sample's amount.
        genuine = np.array(
            [not {Flag.BLEED, Flag.BLANK} & {*f.flags} for f in self._table.features], bool
        )
        if self._hidden is not None:
            genuine &= ~self._hidden
        area = self.area[genuine] if genuine.any() else self.area
        if method == "internal-standard":
            factors, what = (
                self.area[standard],
                f"feature {self._table.features[standard or 0].number}, the internal standard",
            )
        elif method == "amount":
            factors, what = (
                np.array([s.amount for s in self._samples], float),
                "each sample's amount",
            )
        elif method == "total":
            factors, what = np.nansum(area, axis=0), "each sample's total area"
        else:
            is_qc = of_type(self._samples, SampleType.QC)
            factors = quotient_factors(area, is_qc if is_qc.sum() >= LEAST_QCS else self._studied)
            what = "probabilistic quotients"
        self._apply(method, np.asarray(factors), what)

    def _apply(self, method: str, factors: Floats, what: str) -> None:
        """Blanks and standards stay as they are, unless they have an amount or were spiked."""
        known = factors > 0
        if (lacking := self._studied & ~known).any():
            if method == "amount" or not (self._studied & known).any():
                raise PeakloomError(
                    f"Normalising by {what} lacks a value for {self._names(lacking)}."
                )
            what += f"; it is unknown in {self._names(lacking)}, whose values are left empty"
        with quietly():
            median = np.median(factors[self._studied & known])
        usable = known & (self._studied | (method in ("internal-standard", "amount")))
        if method == "internal-standard":
            faint = factors < TRACE_SHARE * median
            usable &= self._studied | ~faint
            if (doubtful := self._studied & faint).any():
                what += f"; it is under {TRACE_SHARE:.0%} of its median in {self._names(doubtful)}"
            if (unspiked := ~self._studied & ~usable).any():
                what += f"; {self._names(unspiked)} had little or none, and took the median"
            factors, usable = np.where(unspiked, median, factors), usable | unspiked
        scale = self._levels.get(method) or median
        self.area = self.area / np.where(usable, factors / scale, np.where(lacking, np.nan, 1.0))
        self.steps.append(f"Normalised by {what}.")

    def _correct_drift(self) -> None:
        is_qc = of_type(self._samples, SampleType.QC)
        if is_qc.sum() < LEAST_QCS:
            raise PeakloomError(
                f"statistics.correct_drift needs at least {LEAST_QCS} samples of type qc."
            )
        order = np.array([sample.order for sample in self._samples], float)
        if (lacking := np.isnan(order) & self._studied).any():
            raise PeakloomError(
                f"statistics.correct_drift needs the sheet's order for {self._names(lacking)}."
            )
        used = ~np.isnan(order)
        batch = np.unique([sample.batch or "" for sample in self._samples], return_inverse=True)[1]
        self.area[:, used], done = correct_drift(
            self.area[:, used], order[used], batch[used], is_qc[used]
        )
        self.steps.append(
            f"Corrected drift from {is_qc.sum()} QC samples, for {done.all(axis=1).sum()} of "
            f"{len(done)} features in every batch."
        )
