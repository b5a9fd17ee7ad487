"""Library hits as the columns of a table."""

from __future__ import annotations

from collections.abc import Sequence

from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.index_column import library_index_column
from peakloom.model import Hit


def hit_columns(hits: Sequence[Hit]) -> list[Column]:
    return [
        Column("Name", [hit.entry.name for hit in hits]),
        Column("Probability", [hit.probability for hit in hits], ".2f"),
        Column("Match", [1000 * hit.forward for hit in hits], ".0f"),
        Column("Reverse", [1000 * hit.reverse for hit in hits], ".0f"),
        library_index_column([hit.entry.ri for hit in hits]),
        Column("Formula", [hit.entry.formula for hit in hits]),
        Column("Score", [hit.score for hit in hits], ".3f"),
        Column("Sure of", [hit.sure_of for hit in hits]),
        Column("Library", [hit.library for hit in hits]),
    ]
