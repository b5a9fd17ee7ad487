"""The quantifier that measures nothing: the table holds the peaks' own areas."""

from __future__ import annotations

from peakloom import Alignment, Context, FeatureTable, NoSettings, Quantifier, Study
from peakloom_plugins.quantifiers.rows import table_of_peaks


class NoQuantifier(Quantifier[NoSettings]):
    name = "none"
    summary = "Each peak's own area, with no backfill"

    def quantify(
        self, study: Study, alignment: Alignment, settings: NoSettings, context: Context
    ) -> FeatureTable:
        return table_of_peaks(study, alignment)
