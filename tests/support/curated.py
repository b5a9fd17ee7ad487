"""The curated alignments of real data: their peaks, their truth, and a disturbed copy of it."""

import csv

import numpy as np

import peakloom
from peakloom import NO_PEAK, Sample, Study


def read_study(folder):
    lists = peakloom.inspect(folder / "peaks.tsv").reading.peaks
    return Study(samples=[Sample(name=peaks.sample) for peaks in lists], peak_lists=lists)


def read_rows(study, path, label="truth"):
    """The members of an alignment that is listed as sample, index and label."""
    rows = {}
    with path.open(encoding="utf-8") as file:
        for peak in csv.DictReader(file, delimiter="\t"):
            row = rows.setdefault(peak[label], dict.fromkeys(study.names, NO_PEAK))
            row[peak["sample"]] = int(peak["index"])
    return np.array([list(row.values()) for row in rows.values()])


def rows_of_truth(truth, members):
    """For each labelled peak, its row in `members`, in the shape of `truth`."""
    found = np.full(truth.shape, NO_PEAK)
    for sample, (wanted, column) in enumerate(zip(truth.T, members.T, strict=True)):
        rows = np.flatnonzero(column != NO_PEAK)
        row_of = dict(zip(column[rows].tolist(), rows.tolist(), strict=True))
        found[:, sample] = [row_of.get(peak, NO_PEAK) for peak in wanted.tolist()]
    return found


def at_home(truth, members, voters=None):
    """Which labelled peaks are in the row that holds most of their compound's `voters`."""
    found = rows_of_truth(truth, members)
    voters = truth != NO_PEAK if voters is None else voters
    homes = [
        np.bincount(r[v]).argmax() if v.any() else -2 for r, v in zip(found, voters, strict=True)
    ]
    return found == np.array(homes)[:, None]


def alone(samples, peaks, width):
    """A row of its own for each peak."""
    rows = np.full((len(peaks), width), NO_PEAK, np.int32)
    rows[np.arange(len(peaks)), samples] = peaks
    return rows


def scatter_a_tenth(truth, seed):
    """The truth with a tenth of its peaks in rows of their own, and which those are."""
    cells = np.flatnonzero(truth != NO_PEAK)
    moved = np.zeros(truth.shape, bool)
    moved.flat[np.random.default_rng(seed).choice(cells, len(cells) // 10, replace=False)] = True
    strays = alone(np.nonzero(moved)[1], truth[moved], truth.shape[1])
    return np.vstack([np.where(moved, NO_PEAK, truth), strays]), moved
