"""Comparing a table with what others found in the same real runs."""

import csv

import numpy as np

KINETICS_MINUTES = (6.06, 6.30, 10.16, 10.29)
SAME_PEAK_SECONDS = 3


def features_near(table, seconds):
    return [
        n for n, f in enumerate(table.features) if abs(f.rt_seconds - seconds) < SAME_PEAK_SECONDS
    ]


def agreement_with_vendor(table, runs):
    """For each peak of the kinetics study, r² of our areas against those in `RESULTS.CSV`."""
    reports = []
    for sample in table.samples:
        lines = (runs / f"{sample}.D" / "RESULTS.CSV").read_text().splitlines()
        rows = [row for row in csv.reader(lines) if row and row[0].rstrip("=").isdigit()]
        reports.append({60 * float(row[2]): float(row[8]) for row in rows if len(row) > 8})
    agreement = {}
    for minutes in KINETICS_MINUTES:
        (row,) = features_near(table, 60 * minutes)
        pairs = [
            (np.nan_to_num(ours), theirs)
            for ours, report in zip(table.cells.area[row], reports, strict=True)
            for seconds, theirs in report.items()
            if abs(seconds - 60 * minutes) < SAME_PEAK_SECONDS
        ]
        agreement[minutes] = float(np.corrcoef(np.transpose(pairs))[0, 1] ** 2)
    return agreement


def rows_for_reported_peaks(table, report):
    """For each time in an AMDIS report, how many rows the table has there."""
    with report.open() as file:
        times = sorted({float(row["rt_minutes"]) for row in csv.DictReader(file)})
    return {minutes: len(features_near(table, 60 * minutes)) for minutes in times}
