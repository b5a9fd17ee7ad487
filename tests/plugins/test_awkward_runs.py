"""The default method on small studies with the quirks of real runs, against the true areas."""

from dataclasses import replace

import numpy as np
import pytest
from support import quirks
from support.simulated import SHORT, compounds, cosine, find_peaks, simulated_run, table_of

from peakloom import State, nominal_mass
from peakloom_example.compounds import Compound
from peakloom_example.runs import Elution

COMPOUNDS = compounds(4)
TIMES = [130, 170, 210, 260]
AMOUNTS = [1, 2, 0.5, 1.4]
AREA = 3e5
PLAIN = [Elution(c, time, AREA) for c, time in zip(COMPOUNDS, TIMES, strict=True)]


def runs_of(elutions=PLAIN, instrument=SHORT):
    return [
        simulated_run([replace(e, area=e.area * amount) for e in elutions], seed, instrument)
        for seed, amount in enumerate(AMOUNTS)
    ]


def disturbed(quirk, runs=None):
    """The table of a study whose last two runs have the quirk."""
    runs = runs or runs_of()
    return table_of([*runs[:2], *map(quirk, runs[2:])])


def recovery(table, elutions=PLAIN):
    """Each cell's area over the true one of its quantifier ion. There must be no other row."""
    assert len(table.features) == len(elutions)
    true = [
        e.area * e.compound.ions[int(nominal_mass(feature.quant_mz))]
        for e, feature in zip(elutions, table.features, strict=True)
    ]
    return table.cells.area / np.outer(true, AMOUNTS)


@pytest.mark.parametrize(
    "quirk",
    [
        quirks.with_rounded_times,
        quirks.with_dropouts,
        lambda run: quirks.with_placeholders(run, 173, 175),
        lambda run: quirks.with_interleaved_sim(run, [c.base_mz for c in COMPOUNDS[:2]]),
        lambda run: quirks.in_two_windows(run, 100.6),
        lambda run: replace(run, mz=run.mz - 0.42),
        lambda run: replace(run, rt_seconds=run.rt_seconds - 90),
    ],
    ids=["rounded", "dropouts", "time zero", "with SIM", "two windows", "axis off", "early"],
)
def test_irregular_runs_give_the_same_areas(quirk):
    assert recovery(disturbed(quirk)) == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize("quirk", [quirks.without_scans, quirks.with_empty_scans])
@pytest.mark.parametrize("start", [174, 209.5])
def test_a_compound_in_a_gap_is_missing_and_the_one_before_it_is_right(quirk, start):
    table = disturbed(lambda run: quirk(run, start, 230))
    assert (table.cells.state[2, 2:] == State.MISSING).all()
    found = recovery(table)
    found[2, 2:] = 1
    assert found == pytest.approx(1, abs=0.04)


def test_a_compound_is_measured_on_an_ion_that_every_run_looked_at():
    light = Compound("light", {45: 1, 43: 0.3, 75: 0.1, 89: 0.04, 103: 0.02})
    elutions = [*PLAIN[:3], Elution(light, 260, 3e6)]
    table = disturbed(lambda run: quirks.keeping(run, lambda _, mz: mz > 49.6), runs_of(elutions))
    assert min(feature.quant_mz for feature in table.features) > 49.6
    assert recovery(table, elutions) == pytest.approx(1, abs=0.04)


def test_groups_of_selected_ions_give_no_rows_at_their_edges():
    starts = [0, 150, 190, 235]
    strongest = [sorted(sorted(c.ions, key=c.ions.get)[-3:]) for c in COMPOUNDS]
    groups = dict(zip(starts, strongest, strict=True))
    table = table_of([quirks.as_sim(run, groups) for run in runs_of()])
    assert recovery(table) == pytest.approx(1, abs=0.04)


def test_a_compound_whose_ions_a_run_did_not_follow_is_missing():
    ions = [c.base_mz for c in COMPOUNDS]
    runs = runs_of()
    followed = [sorted(ions)] * 3 + [sorted(ions[1:])]
    table = table_of([quirks.as_sim(r, {0: f}) for r, f in zip(runs, followed, strict=True)])
    assert table.cells.state[0].tolist() == [State.DETECTED] * 3 + [State.MISSING]


def test_a_peak_keeps_its_area_where_the_scans_become_slow():
    def slowed(run):
        scans = quirks.scans_of(run)
        return quirks.run_of([s for n, s in enumerate(scans) if s[0] < 200 or n % 4 == 0])

    assert recovery(table_of(list(map(slowed, runs_of())))) == pytest.approx(1, abs=0.04)


def test_hundreds_of_scans_across_a_peak_are_one_row():
    elutions = [Elution(c, 115 + 15 * n, AREA, 1.0) for n, c in enumerate(COMPOUNDS[:2])]
    fast = replace(SHORT, last_seconds=145, scan_seconds=0.01, high_mz=200, shot_noise=20)
    assert recovery(table_of(runs_of(elutions, fast)), elutions) == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize(
    ("scatter", "offset", "since"), [(2, 45, 0), (25, 0, 0), (2, 30, 190), (80, 0, 0)]
)
def test_accurate_masses_may_scatter_or_be_off(scatter, offset, since):
    runs = runs_of(instrument=replace(SHORT, noise=0))
    offsets = [0, 0, 0, offset]
    table = table_of(
        [
            quirks.with_accurate_masses(r, scatter, o, since)
            for r, o in zip(runs, offsets, strict=True)
        ]
    )
    assert recovery(table) == pytest.approx(1, abs=0.04)


def test_an_unlabelled_control_has_its_whole_area_among_labelled_samples():
    def cluster(labelled):
        natural = np.convolve([1 - labelled, 0, labelled], [1, 0.2, 0.05])
        return Compound("sugar", {328 + n: share for n, share in enumerate(natural)})

    runs = [
        simulated_run([*PLAIN[:3], Elution(cluster(labelled), 260, 1e6 * amount)], seed)
        for seed, (labelled, amount) in enumerate(zip([0.95, 0.9, 0.95, 0], AMOUNTS, strict=True))
    ]
    table = table_of(runs)
    assert [dict(feature.quality) for feature in table.features] == [
        *[{}] * 3,
        {"summed_cluster": 1, "varying_spectrum": 1},
    ]
    response = table.cells.area[3] / AMOUNTS
    assert response == pytest.approx(response[0], rel=0.03)


def test_smoothed_noise_with_no_threshold_gives_no_peaks():
    rng, times, masses = np.random.default_rng(0), np.arange(100, 400, 0.3), np.arange(41.0, 200)
    white = rng.normal(0, 60, (len(times) + 4, len(masses)))
    signal = 300 + sum(white[n : n + len(times)] * w for n, w in enumerate([1, 4, 6, 4, 1])) / 8
    run = quirks.run_of([(t, masses, y) for t, y in zip(times, signal, strict=True)])
    assert len(find_peaks(run)) == 0


@pytest.mark.parametrize(("gap", "ratio"), [(2.6, 0.5), (2.8, 0.22)])
def test_the_smaller_of_two_isomers_takes_nothing_from_the_larger(gap, ratio):
    ions = COMPOUNDS[3].ions
    isomer = Compound("isomer", {mz: s * (1 + 0.2 * (mz % 3 - 1)) for mz, s in ions.items()})
    pair = [Elution(COMPOUNDS[3], 260, AREA, 0.7), Elution(isomer, 260 + gap, AREA * ratio, 0.7)]
    elutions = [*PLAIN[:3], *pair]
    assert recovery(table_of(runs_of(elutions)), elutions) == pytest.approx(1, abs=0.07)


def test_a_fronting_peak_is_one_row():
    ramp = [Elution(COMPOUNDS[3], 254 + n / 2, 2e4 * n, 0.6) for n in range(1, 13)]
    table = table_of(runs_of([*PLAIN[:3], *ramp]))
    whole = Elution(COMPOUNDS[3], 260, sum(part.area for part in ramp))
    assert recovery(table, [*PLAIN[:3], whole]) == pytest.approx(1, abs=0.04)


def test_a_peak_twelve_times_wider_than_its_neighbours_has_its_row():
    narrow = [Elution(c, t, AREA, 0.5) for c, t in zip(COMPOUNDS, (115, 130, 145), strict=False)]
    elutions = [*narrow, Elution(COMPOUNDS[3], 220, 12 * AREA, 6.0)]
    assert recovery(table_of(runs_of(elutions)), elutions) == pytest.approx(1, abs=0.04)


def test_no_row_is_measured_on_an_ion_that_all_compounds_have():
    silylated = [
        Elution(
            Compound("TMS", {73: 1, 147: 0.6, 160 + 9 * n: 0.3, 255 + 5 * n: 0.1}),
            115 + 14 * n,
            AREA,
        )
        for n in range(12)
    ]
    table = table_of(runs_of(silylated))
    assert [round(feature.quant_mz) for feature in table.features] == list(range(160, 268, 9))


def test_compounds_that_elute_at_one_time_are_told_apart_by_their_amounts():
    amounts = np.random.default_rng(1).uniform(1e5, 6e5, (2, 8))
    runs = [
        simulated_run([*PLAIN[:2], Elution(COMPOUNDS[2], 230, a), Elution(COMPOUNDS[3], 230, b)], n)
        for n, (a, b) in enumerate(amounts.T)
    ]
    table = table_of(runs)
    assert len(table.features) == 4
    for compound, true in zip(COMPOUNDS[2:], amounts, strict=True):
        row = max((2, 3), key=lambda row: cosine(table.features[row].spectrum, compound))
        share = compound.ions[int(nominal_mass(table.features[row].quant_mz))]
        assert table.cells.area[row] == pytest.approx(true * share, rel=0.05)


def test_a_time_range_and_masses_can_be_left_out():
    run = runs_of()[0]
    peaks = find_peaks(run, start_seconds=150, end_seconds=240)
    assert peaks.rt_seconds == pytest.approx([170, 210], abs=0.2)
    base = COMPOUNDS[0].base_mz
    first = find_peaks(run, ignored_mz=(base,))[0]
    assert first.rt_seconds == pytest.approx(130, abs=0.2)
    assert base not in first.spectrum.mz
    assert len(find_peaks(run, start_seconds=1000)) == 0
