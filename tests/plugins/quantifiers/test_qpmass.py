import numpy as np
import pytest
from scipy.signal import savgol_coeffs
from support.simulated import compounds, study_of

import peakloom
from peakloom import Alignment, Context, Peak, PeakList, Run, Spectrum, State, integrate
from peakloom_example.runs import Elution, Instrument, simulate_scans, write_andi
from peakloom_plugins.quantifiers.qpmass import QpmassQuantifier
from peakloom_plugins.quantifiers.qpmass.cleaning import smoothing_weights
from peakloom_plugins.quantifiers.qpmass.ion_choice import choose_ions, ion_ratios

TIMES = np.arange(0, 200, 0.2)
IONS = {73: 10_000, 117: 6000, 205: 3000}
ROOT_TWO_PI = np.sqrt(2 * np.pi)  # the area of a Gaussian whose height and sigma are 1


def run_of(*elutions, baseline=0.0, noise=0.0):
    """Each elution is a time and its ions' heights."""
    masses = sorted({mass for _, ions in elutions for mass in ions} | set(IONS))
    signal = np.random.default_rng(0).normal(baseline, noise, (len(TIMES), len(masses)))
    for seconds, ions in elutions:
        heights = [ions.get(mass, 0) for mass in masses]
        signal += np.outer(np.exp(-0.5 * (TIMES - seconds) ** 2), heights)
    offsets, mz = np.arange(len(TIMES) + 1) * len(masses), np.tile(masses, len(TIMES))
    return Run(rt_seconds=TIMES, offsets=offsets, mz=mz, intensity=signal.round().ravel())


def listed(seconds=100, ions=IONS):
    return Peak(rt_seconds=seconds, spectrum=Spectrum(list(ions), list(ions.values())))


def quantify(lists, runs, members, context=None, **settings):
    study = study_of(list(map(PeakList, lists)), runs)
    alignment = Alignment(samples=study.names, members=np.reshape(members, (-1, len(runs))))
    chosen = QpmassQuantifier.settings(**settings)
    return QpmassQuantifier().quantify(study, alignment, chosen, context or Context())


def detected(run, **settings):
    return quantify([[listed()]], [run], [0], **settings)


def sought_in(run, **settings):
    """The peak is listed in a first sample only."""
    return quantify([[listed()], []], [run_of((100, IONS)), run], [0, -1], **settings)


def test_equations_4_and_5():
    signal = np.array([[9, 1, 5, 10, 6, 3, 9], [0, 0, 0, 4, 0, 0, 0]], np.float32)
    place = np.array([[0, 1, -1]]), np.array([3]), np.array([2])
    heights, sums = ion_ratios(signal, np.ones_like(signal), *place)[:, 0]
    assert heights == pytest.approx([(1 + 3) / 10, (1 + 1) / 4, 2])
    assert sums == pytest.approx([(10 + 6 + 3) / 10 + (1 + 5 + 10) / 10, (6 + 6) / 4, 6])


def test_separation_decides_then_shape_then_intensity():
    height_ratio = np.array([[0.5, 0.3, 0.1], [0.1, 0.1, 0.5], [0.12, 0.1, 0.1], [0.9, 0, 0]])
    sum_ratio = np.array([[3, 3, 9], [9, 4, 3], [4.1, 4, 4], [9, 1, 1]])
    offered = np.array([[True] * 3] * 3 + [[True, False, False]])
    assert choose_ions(height_ratio, sum_ratio, offered).tolist() == [2, 1, 0, 0]


def test_the_smoothing_weights_are_those_of_savitzky_and_golay():
    assert smoothing_weights(5) * 35 == pytest.approx([-3, 12, 17, 12, -3])
    assert smoothing_weights(21) == pytest.approx(savgol_coeffs(21, 2))
    assert smoothing_weights(3) == pytest.approx([0, 1, 0])


def test_a_clean_peak_is_measured_on_its_strongest_ion_above_the_baseline():
    table = detected(run_of((100, IONS), baseline=2000, noise=20))
    cells = table.cells
    assert table.features[0].quant_mz == 73
    assert cells.area[0, 0] == pytest.approx(10_000 * ROOT_TWO_PI, rel=0.01)
    assert cells.area[0] == integrate(
        table.profiles[0], cells.start_seconds[0], cells.end_seconds[0]
    )


@pytest.mark.parametrize(
    ("settings", "ion"),
    [
        ({}, 117),
        ({"top_n": 1}, 73),
        ({"mz_min": 118}, 205),
        ({"mz_max": 116}, 73),
        ({"mz_threshold": 0.7}, 73),
        ({"mz_min": 300}, 117),
    ],
)
def test_an_ion_that_a_neighbour_shares_is_passed_over(settings, ion):
    table = detected(run_of((100, IONS), (103.5, {73: 9000})), **settings)
    assert table.features[0].quant_mz == ion
    assert table.cells.area[0, 0] == pytest.approx(IONS[ion] * ROOT_TWO_PI, rel=0.05)


def test_an_ion_whose_flanks_are_below_the_detectors_threshold_does_not_seem_the_sharpest():
    run = run_of((100, IONS))
    cut = Run(**vars(run) | {"intensity": run.intensity * (run.intensity > 1500)})
    assert detected(cut).features[0].quant_mz == 73


def test_each_step_of_cleaning_acts():
    def cells(**settings):
        return detected(run_of((100, IONS), baseline=2000, noise=100), top_n=1, **settings).cells

    usual = cells()
    assert cells(baseline_seconds=0).height == pytest.approx(usual.height + 2000, abs=150)
    assert cells(baseline_seconds=4).area < 0.7 * usual.area
    assert cells(smoothing_seconds=10).height < 0.8 * usual.height
    assert cells(smoothing_seconds=0).height != usual.height
    assert cells(noise_threshold=100).area < 0.9 * usual.area


def test_a_missing_peak_is_backfilled_and_measured_like_a_listed_one():
    cells = sought_in(run_of((100.5, {mz: height / 10 for mz, height in IONS.items()}))).cells
    assert cells.state.tolist() == [[State.DETECTED, State.BACKFILLED]]
    assert cells.peak.tolist() == [[0, -1]]
    assert cells.rt_seconds[0, 1] == pytest.approx(100.5, abs=0.02)
    assert cells.area[0, 1] == pytest.approx(cells.area[0, 0] / 10, rel=0.01)


UNLIKE = run_of((100, {73: 3000, 300: 4000}))
UNLIKE_COSINE = 0.6 * 10 / np.sqrt(10**2 + 6**2 + 3**2)  # 0.498


@pytest.mark.parametrize(
    ("run", "settings", "state"),
    [
        (UNLIKE, {"sim_threshold": UNLIKE_COSINE - 0.01}, State.BACKFILLED),
        (UNLIKE, {"sim_threshold": UNLIKE_COSINE + 0.01}, State.ABSENT),
        (UNLIKE, {"backfill": False}, State.MISSING),
        (run_of((104, IONS)), {}, State.ABSENT),
        (run_of((104, IONS)), {"dt_range_seconds": 5}, State.BACKFILLED),
        (run_of(baseline=500, noise=50), {"dt_range_seconds": 20}, State.ABSENT),
        (Run(rt_seconds=[], offsets=[0], mz=[], intensity=[]), {}, State.MISSING),
        (Run(**vars(UNLIKE) | {"rt_seconds": TIMES + 500}), {}, State.MISSING),
    ],
)
def test_what_is_backfilled(run, settings, state):
    cells = sought_in(run, **settings).cells
    assert cells.state[0, 1] == state
    assert np.isnan(cells.area[0, 1]) == (state != State.BACKFILLED)


def test_backfill_follows_the_drift_though_the_aligner_reported_none():
    early, late = [50, 100, 150], [54, 104, 154]
    runs = [run_of(*((seconds, IONS) for seconds in times)) for times in (early, late)]
    table = quantify([map(listed, early), map(listed, late[::2])], runs, [0, 0, 1, -1, 2, 1])
    assert table.cells.rt_seconds[:, 1] == pytest.approx(late, abs=0.01)


def test_a_doubled_peak_is_filled_in_with_the_same_area_and_marked():
    """The paper's glycine, which deconvolution split in some samples."""
    runs = [run_of((100, IONS))] * 2
    table = quantify([[listed(), listed(100.2)], [listed()]], runs, [0, 0, 1, -1])
    assert table.cells.area[1] == pytest.approx(table.cells.area[0], rel=0.001)
    assert [feature.comment for feature in table.features] == [None, "Repeats feature 1"]


@pytest.mark.parametrize(("tolerance", "comment"), [(0.15, None), (0.4, "Repeats feature 1")])
def test_the_area_tolerance_acts(tolerance, comment):
    other = listed(ions=IONS | {117: 11_000})  # measured on 117, its whole area is 32% smaller
    table = quantify([[listed(), other]], [run_of((100, IONS))], [0, 1], area_tolerance=tolerance)
    assert table.features[1].comment == comment


def test_no_rows_and_rows_with_no_spectrum_are_normal():
    run = run_of((100, IONS))
    assert quantify([[]], [run], []).features == ()
    table = quantify([[listed(), Peak(rt_seconds=150)], []], [run, run], [0, -1, 1, -1])
    assert table.cells.state[1].tolist() == [State.DETECTED, State.MISSING]
    assert np.isnan(table.cells.area[1]).all()


def test_a_list_that_does_not_fit_its_run_is_reported():
    context, warnings = Context(), []
    context.warn = warnings.append
    quantify([[listed(6000)]], [run_of((100, IONS))], [0], context)
    assert "s0: 1 of its 1 peaks have no signal in the raw run" in warnings[0]


def chromatof_list(elutions):
    return "Name,R.T. (s),Area,Spectra\n" + "".join(
        f"Unknown {n},{e.rt_seconds},1,"
        + " ".join(f"{mz}:{share * 999:.0f}" for mz, share in e.compound.ions.items())
        + "\n"
        for n, e in enumerate(elutions)
    )


def elu_list(elutions):
    return "".join(
        f"NAME: |SC{(scan := round((e.rt_seconds - 100) * 4) + 1)}|CN{n}|AM999|FR{scan - 8}-"
        f"{scan + 8}|RT{e.rt_seconds / 60:.4f}|IS1|XN1|OR1|NT0\nRE\n"
        + " ".join(f"{999 * np.exp(-((step / 3.2) ** 2) / 2):.0f}" for step in range(-8, 9))
        + f"\nNUM PEAKS: {len(e.compound.ions)}\n"
        + "".join(f"({mz},{share * 999:.0f} )" for mz, share in e.compound.ions.items())
        + "\n\n"
        for n, e in enumerate(elutions)
    )


@pytest.mark.parametrize(("suffix", "write"), [(".csv", chromatof_list), (".ELU", elu_list)])
def test_raw_runs_are_paired_with_peak_lists_by_name(tmp_path, suffix, write):
    folder, mixture = tmp_path / "runs", compounds(4)
    folder.mkdir()
    for n in range(3):
        elutions = [Elution(c, 115 + 20 * k + n, 1e5 * (n + 1)) for k, c in enumerate(mixture)]
        scans = simulate_scans(elutions, Instrument(100, 200), np.random.default_rng(n))
        write_andi(folder / f"s{n}.cdf", scans)
        (folder / f"s{n}{suffix}").write_text(write(elutions[: 3 if n == 2 else 4]))
    peakloom.run(folder, project=tmp_path / "p.peakloom", aligner="qpmass", quantifier="qpmass")
    with peakloom.Project(tmp_path / "p.peakloom") as project:
        result = project.result()
    assert "processor" not in [step.kind for step in result.steps]
    assert result.table.cells.peak.tolist() == [[0, 0, 0], [1, 1, 1], [2, 2, 2], [3, 3, -1]]
    assert result.table.cells.state[3, 2] == State.BACKFILLED
    for compound, feature, areas in zip(
        mixture, result.table.features, result.table.cells.area, strict=True
    ):
        share = compound.ions[round(feature.quant_mz)] / max(compound.ions.values())
        assert areas == pytest.approx(share * np.array([1e5, 2e5, 3e5]), rel=0.03)
