"""Areas or heights as a column, in counts or in a detector's own small units."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from peakloom.gui.widgets.column_model import Column

WHOLE_NUMBERS_FROM = 10


def amount_column(heading: str, amounts: ArrayLike) -> Column:
    values = np.array(amounts, float)
    small = ((values > 0) & (values < WHOLE_NUMBERS_FROM)).any()
    return Column(heading, values, ",.3f" if small else ",.0f")
