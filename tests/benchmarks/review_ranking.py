"""How many of 20 seeded corruptions of the wines' table are among Review's first 40 lines.

Cells are drawn evenly from all that were detected, faint ones and bleed included. A corruption
changes only what such a fault would: the method's own measures of the cell's quality stay good.
"""

import argparse
import tempfile
from collections import Counter
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np
from harness import DATA, print_table, require_shared

import peakloom as pl
from peakloom.model.table import MEASURES
from peakloom.workflow.curation.doubts import find_doubts
from peakloom.workflow.edits.cell import Cell, signal_at
from peakloom.workflow.edits.draft import Draft

CORRUPTED, FIRST = 20, 40
NEIGHBOUR_SECONDS = 10
LOST = 0.2, 0.5  # of an area, with its tail
ADDED = 0.5, 2.0  # likewise, with a peak that hides under it


def neighbours_peak(draft, row, column, chance):
    """The nearest other peak that has the row's ion, as it appears on that ion."""
    cell, ion = draft.cell(row, column), draft.features[row].quant_mz
    gaps = np.abs(draft.arrays["rt_seconds"][:, column] - cell.rt_seconds)
    for other in np.argsort(gaps)[: np.count_nonzero(gaps < NEIGHBOUR_SECONDS)].tolist():
        feature = draft.features[other]
        if other != row and (share := signal_at(feature.spectrum, ion)):
            theirs = draft.cell(other, column)
            theirs = theirs.scaled(share / signal_at(feature.spectrum, feature.quant_mz))
            return replace(
                cell, profile=theirs.profile, **{n: getattr(theirs, n) for n in MEASURES}
            )
    return None


def cut_tail(draft, row, column, chance):
    cell = draft.cell(row, column)
    so_far = np.cumsum(cell.profile.intensity) - cell.profile.intensity / 2
    end = np.interp((1 - chance.uniform(*LOST)) * so_far[-1], so_far, cell.profile.rt_seconds)
    return cell.between(cell.start_seconds, float(end))


def false_absent(draft, row, column, chance):
    return Cell(state=pl.State.ABSENT)


def too_large(draft, row, column, chance):
    """The hardest kind, since only the number shows it."""
    return draft.cell(row, column).scaled(1 + chance.uniform(*ADDED))


def corrupted(result, seed, kinds):
    """The result, and the kind of each corrupted cell."""
    chance, draft, spoiled = np.random.default_rng(seed), Draft(result), {}
    cells = iter(
        chance.permutation(np.argwhere(result.table.cells.state == pl.State.DETECTED)).tolist()
    )
    for _, kind in zip(range(CORRUPTED), cycle(kinds)):
        wrong = None
        while wrong is None:
            row, column = next(cells)
            wrong = kind(draft, row, column, chance)
        draft.put(row, column, wrong)
        spoiled[row, column] = kind.__name__
    return draft.finish(), spoiled


def score(result, seeds, kinds):
    counts, found, made = [], Counter(), Counter()
    for seed in seeds:
        table, spoiled = corrupted(result, seed, kinds)
        first = {(doubt.row, doubt.column) for doubt in find_doubts(table)[:FIRST]}
        counts.append(len(first & spoiled.keys()))
        found.update(kind for cell, kind in spoiled.items() if cell in first)
        made.update(spoiled.values())
    return {
        "found of 20, by seed": " ".join(map(str, counts)),
        "mean": float(np.mean(counts)),
        **{kind: f"{found[kind]} of {count}" for kind, count in made.items()},
    }


def processed_wines(folder):
    require_shared()
    wine, path = DATA / "studies" / "wine", Path(folder) / "wine.peakloom"
    library = DATA / "libraries" / "tokyo.txt.gz"
    pl.run(wine / "runs", project=path, samples=wine / "samples.csv", libraries=library)
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(101, 111))
    parser.add_argument("--project", type=Path, help="the wines, if they are processed already")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = arguments.project or processed_wines(folder)
        with pl.Project(path) as project:
            result = project.result()
            print(f"Uncorrupted: {len(find_doubts(result))} lines")
            for name, kinds in (
                ("three kinds", (neighbours_peak, cut_tail, false_absent)),
                ("the number alone", (too_large,)),
            ):
                print_table({name: score(result, arguments.seeds, kinds)})
