"""An internal standard is remembered by its number in the current result, and must keep up."""

from __future__ import annotations

from dataclasses import replace

from peakloom.extensions.binding import Settings
from peakloom.store import Store
from peakloom.workflow.edits.anchors import anchor_of, find_row
from peakloom.workflow.results.shown_result import shown_result
from peakloom.workflow.step_choices import StepChoices

# Its result and number there, while the current result lacks the compound.
LAST_SEEN = "internal_standard_last_seen"


def renumbered(store: Store, standard: str | None, source: int | None, target: int) -> str | None:
    """What result `target` calls it; None if that lacks the compound. A name stays as it is."""
    if source is None or source == target or not (standard and standard.isdecimal()):
        return standard
    if source not in store.results.numbers():
        return None
    before, after = (shown_result(store, n, StepChoices.of(store)).table for n in (source, target))
    rows = [row for row, feature in enumerate(before.features) if feature.number == int(standard)]
    row = find_row(after, anchor_of(before, rows[0]), same_result=False) if rows else None
    return None if row is None else str(after.features[row].number)


def choices_for(store: Store, number: int, given: Settings | None = None) -> StepChoices:
    """The remembered settings as they hold for any result. Only the statistics take `given`."""
    choices = StepChoices.of(store)
    standard = renumbered(store, *_last_seen(store), number)
    choices = replace(choices, statistics=replace(choices.statistics, internal_standard=standard))
    return choices.with_statistics(given) if given else choices


def make_current(store: Store, number: int) -> None:
    """Make it the result that is shown and exported."""
    with store.connection.writing():
        if store.results.current() not in (None, number):
            last_seen, choices = _last_seen(store), choices_for(store, number)
            is_lost = last_seen[0] and not choices.statistics.internal_standard
            store.annotations.put(LAST_SEEN, last_seen if is_lost else None)
            choices.remember(store)
        store.results.make_current(number)


def _last_seen(store: Store) -> tuple[str | None, int | None]:
    if standard := StepChoices.of(store).statistics.internal_standard:
        return standard, store.results.current()
    standard, result = store.annotations.get(LAST_SEEN) or (None, None)
    return standard, result
