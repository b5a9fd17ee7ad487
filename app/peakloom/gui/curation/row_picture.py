"""All that the plots of one row show, and reading it. It knows no Qt."""

from __future__ import annotations

from dataclasses import dataclass

from peakloom.gui.curation.areas.reading import RowReader, RowTraces, ShownCell, Tile
from peakloom.gui.curation.focus import Focus
from peakloom.gui.wording import share_shown
from peakloom.model import Spectrum

Labelled = tuple[str, Spectrum]


@dataclass(frozen=True, eq=False)
class RowRequest:
    """`page` has the columns in the grid of samples, if that is in view in place of the plots."""

    focus: Focus
    anchor: Focus | None
    page: tuple[int, ...] | None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RowRequest) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        both = self.focus, self.anchor
        return self.page, *(
            f and (f.document, f.row, f.column, f.chosen_peak, f.corrected) for f in both
        )

    def read(self) -> RowPicture:
        reader = RowReader(self.focus)
        if self.page is not None:
            tiles, main = reader.tiles(self.page), reader.main_column()
            cell = tiles[self.page.index(main)].cell if main in self.page else reader.cell(main)
            return RowPicture(self, cell, tiles=tiles)
        cell = reader.cell(reader.main_column(), with_remarks=True)
        share = share_shown(len(reader.columns), len(self.focus.table.samples))
        return RowPicture(self, cell, reader.traces(), share, self._compared())

    def _compared(self) -> tuple[Labelled, Labelled] | None:
        """The selection is compared with the anchor or, if it is a peak, with its row."""
        focus, anchor = self.focus, self.anchor
        if not anchor and focus.peak is None:
            return None
        label, own = focus.spectrum()
        other_label, other = f"Feature {focus.number}", focus.feature.spectrum
        if anchor:
            other_label, other = anchor.spectrum()
            other_label = f"Anchor: {other_label}"
        return ((label, own), (other_label, other)) if own and other else None


@dataclass(frozen=True)
class RowPicture:
    """It has `traces` or `tiles`, whichever page was asked for."""

    request: RowRequest
    cell: ShownCell
    traces: RowTraces | None = None
    share: str = ""
    compared: tuple[Labelled, Labelled] | None = None
    tiles: list[Tile] | None = None

    @property
    def focus(self) -> Focus:
        return self.request.focus
