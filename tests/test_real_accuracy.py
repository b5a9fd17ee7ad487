"""The default method against other programs' findings in real runs."""

import numpy as np
from support.real_studies import agreement_with_vendor, rows_for_reported_peaks

import peakloom


def table_of(inputs, folder):
    peakloom.run(inputs, project=folder / "study.peakloom")
    with peakloom.Project(folder / "study.peakloom") as project:
        return project.result().table


def test_areas_follow_the_vendors(shared, tmp_path):
    runs = shared / "data/studies/kinetics/runs"
    r_squared = agreement_with_vendor(table_of(runs, tmp_path), runs)
    assert min(r_squared[6.06], r_squared[10.29]) >= 0.99
    assert min(r_squared[6.30], r_squared[10.16]) >= 0.98


def test_each_standard_has_one_row_despite_long_tails(shared, tmp_path):
    study = shared / "data/studies/standard-mix"
    table = table_of(list(study.glob("*.CDF")), tmp_path)
    assert list(rows_for_reported_peaks(table, study / "amdis_report.csv").values()) == [1] * 12


def test_overloaded_glucose_has_one_row_with_its_traces_in_the_blanks(shared, tmp_path):
    table = table_of(shared / "data/studies/tms-media/runs", tmp_path)
    sugars = [
        row
        for row, feature in enumerate(table.features)
        if 1021 < feature.rt_seconds < 1028
        and feature.spectrum.intensity[np.round(feature.spectrum.mz) == 319].sum() > 200
    ]
    (row,) = sugars
    assert table.cells.area[row, [name.startswith("M_") for name in table.samples]].min() > 1e7
