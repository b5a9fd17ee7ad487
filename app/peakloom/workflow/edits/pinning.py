"""Keeping the values of integrations that a project of format 1 stored as bounds alone."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from peakloom.model import UsageError
from peakloom.store import Store
from peakloom.workflow.edits.cell_commands import Reintegrate
from peakloom.workflow.edits.draft import Draft
from peakloom.workflow.edits.hand_commands import Integrate
from peakloom.workflow.edits.replay import PINNED, command_of, replay


def pin_integrations(store: Store) -> None:
    """Call it before a result is added, which then gets the values that the current one shows."""
    log, current = store.edits.all(), store.results.current()
    loose = {
        edit.id
        for edit in log
        if edit.command == Reintegrate.key and not (edit.undone or PINNED in edit.arguments)
    }
    if not (loose and current):
        return
    draft, last = Draft(store.results.load(current)), max(store.results.numbers())
    for edit in log:
        if edit.id not in loose or (edit.result or 0) > current:
            replay(draft, current, [edit])
            continue
        with suppress(UsageError):  # what did not follow into this result has no value to keep
            old = command_of(edit, draft, current)
            assert isinstance(old, Reintegrate)
            old.apply(draft)
            new = Integrate(old.feature, old.bounds).prepared(draft, store, current)
            fields = {"bounds": new.bounds, "cells": new.cells, "mz": new.mz}
            pinned = {PINNED: {"after": last, "fields": fields}}
            store.edits.amend(replace(edit, arguments={**edit.arguments, **pinned}))
