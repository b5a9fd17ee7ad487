"""How integration by hand agrees with the default method on the wines, beside format 1's way."""

import argparse
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np
from harness import print_table
from review_ranking import processed_wines

import peakloom as pl
from peakloom.analysis.likeness import cosine
from peakloom.store import Store
from peakloom.workflow.edits.cell import Cell, signal_at
from peakloom.workflow.edits.cell_commands import Reintegrate
from peakloom.workflow.edits.draft import Draft
from peakloom.workflow.edits.hand_commands import Integrate
from peakloom.workflow.edits.picturing import Picturing
from peakloom.workflow.edits.row_commands import ChangeIon

CELLS, SEED = 200, 101
ALIKE, VALLEY, OVERLAP = 0.6, 0.9, 0.2  # a cosine, and a valley's most and least, of the lower apex
STRONG = 50  # times the noise


def integrated(store, draft, kind, row, column, bounds):
    command = kind(draft.features[row].number, {draft.samples[column]: bounds})
    command.prepared(draft, store, store.results.current()).apply(draft)
    return draft.cell(row, column).area


def emptied(store, result, kind):
    """A cell is made absent and integrated between the usual bounds, over its former area."""
    cells = result.table.cells
    common = (cells.state == pl.State.DETECTED) & ((cells.state >= 2).sum(axis=1) > 2)[:, None]
    for row, column in (
        np.random.default_rng(SEED).permutation(np.argwhere(common))[:CELLS].tolist()
    ):
        draft = Draft(result)
        draft.put(row, column, Cell(state=pl.State.ABSENT))
        bounds = Picturing(draft.finish()).bounds(row, column)
        yield integrated(store, draft, kind, row, column, bounds) / cells.area[row, column]


def isomers(result):
    """Neighbouring rows of like spectra, in a table that has both on the ion they share most."""
    features, cells = result.table.features, result.table.cells
    for first, second in pairwise(range(len(features))):
        spectra = features[first].spectrum, features[second].spectrum
        overlap = cells.start_seconds[second] < cells.end_seconds[first]
        if overlap.any() and cosine(*spectra) > ALIKE:
            shared = max(
                spectra[0].mz,
                key=lambda mz: min(signal_at(s, mz) / s.intensity.max() for s in spectra),
            )
            draft = Draft(result)
            for row in (first, second):
                ChangeIon(features[row].number, shared).apply(draft)
            yield draft.finish(), first, second, np.flatnonzero(overlap).tolist()


def trimmed(store, whole, kind):
    """Both are trimmed at a clear valley: the sum of their areas, over what it was."""
    for result, first, second, columns in isomers(whole):
        cells, picturing = result.table.cells, Picturing(result)
        for column in columns:
            apexes = cells.rt_seconds[[first, second], column]
            picture = picturing.of(first, column, tuple(apexes))
            between = (picture.seconds > apexes[0]) & (picture.seconds < apexes[1])
            top = np.interp(apexes, picture.seconds, picture.above).min()
            strong = cells.quality["signal_to_noise"][[first, second], column].min() > STRONG
            if strong and OVERLAP * top < picture.above[between].min(initial=top) < VALLEY * top:
                valley = float(picture.seconds[between][picture.above[between].argmin()])
                start, end = cells.start_seconds[first, column], cells.end_seconds[second, column]
                draft = Draft(result)
                area = integrated(store, draft, kind, first, column, (start, valley))
                area += integrated(store, draft, kind, second, column, (valley, end))
                yield area / cells.area[[first, second], column].sum()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--project", type=Path, help="the wines, if they are processed already")
    with tempfile.TemporaryDirectory() as folder:
        with Store(parser.parse_args().project or processed_wines(folder)) as store:
            result, rows = store.results.load(store.results.current()), {}
            for trial in (emptied, trimmed):
                for kind in (Integrate, Reintegrate):
                    ratios = list(trial(store, result, kind))
                    low, middle, high = np.quantile(ratios, [0.1, 0.5, 0.9])
                    figures = {"cases": len(ratios), "p10": low, "median": middle, "p90": high}
                    rows[f"{trial.__name__}, {kind.__name__}"] = figures
        print_table(rows)
