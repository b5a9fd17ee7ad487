"""Targets whose baseline is hard: on steep backgrounds, tailing traces, and real GC-FID runs.

`--plot FOLDER` draws the peaks of the real runs, and the simulated ones that are wrong unflagged.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

import harness
import numpy as np
from matplotlib.figure import Figure
from single_signals import FOLDER, kinds_of, vendors_peaks

import peakloom as pl
from peakloom.analysis.targets.finding.measuring import Job, measure, survey_run
from peakloom.analysis.targets.finding.searches import RunOrder, Search

sys.path.append(str(harness.ROOT / "tests"))
from support.single_signals import bell, solvent, tail

WIDTH = 3.0
VERDICTS = ("within 10%", "within 10%, flagged", "further off, flagged", "missing")
VERDICTS += ("further off", "absent")
BACKGROUNDS = {
    "decays of 6 to 80 s": [tail(decay) for decay in (6, 12, 30, 80)],
    "other hollow tails": [
        lambda t: 1e5 * np.exp(-(np.log(np.maximum(t - 60, 1e-9) / 4) ** 2) / 1.2),
        lambda t: solvent(t) ** 0.8 + 0.1 * t,
    ],
    "ramps and fronts": [
        lambda t: 10 * t,
        lambda t: 3 * (400 - t),
        lambda t: 3e3 / (1 + np.exp((130 - t) / 20)),
        lambda t: tail(20)(230 - t),
    ],
    "waves and cliffs": [
        lambda t: solvent(t) * (1 + 0.03 * np.sin(t / 9)),
        lambda t: solvent(t) / (1 + np.exp((t - 130) / 6)),
    ],
}
drawings, silent_ratios = {}, []


def measured(times, traces, seconds, mz):
    """One target in a study of these traces, with no project around it."""
    search = Search(ions=(mz,), summed=1, needed=1, ppm=(None,), window_seconds=15)
    order = RunOrder(expected_seconds=np.array([seconds]), accurate=False, mass_offset_mz=0)
    offsets, masses = np.arange(len(times) + 1), np.full(len(times), mz)
    runs = [pl.Run(rt_seconds=times, offsets=offsets, mz=masses, intensity=x) for x in traces]
    job = Job(
        target=pl.Target(name="x", rt_seconds=seconds),
        search=search,
        seconds=seconds,
        expected=np.full(len(runs), seconds),
        levels=np.full(len(runs), np.nan),
        surveys=[survey_run([search], WIDTH, [run], order)[0] for run in runs],
    )
    return measure([job], WIDTH, [])[0]


def verdict(state, ratio, flags):
    if state != pl.State.DETECTED:
        return "missing" if flags else pl.State(state).name.lower()
    return ("within 10%" if abs(ratio - 1) <= 0.1 else "further off") + ", flagged" * bool(flags)


def judged(kind, times, traces, seconds, area, mz=50.0):
    """Of the first trace."""
    found = measured(times, traces, seconds, mz)
    ratio = found.area[0, 0] / area
    said = verdict(found.state[0], ratio, found.flags[0])
    silent_ratios.extend([ratio] * (said == "further off"))
    if said in VERDICTS[-2:]:
        drawing = f"{kind}: {ratio:.2f}", times, traces[0], seconds, WIDTH, found.bounds(0)
        drawings.setdefault("simulated", []).append(drawing)
    return said


def steep_backgrounds(rng):
    """One peak of 20 to 2,000, with a neighbour in half the runs. MS has counting noise."""
    scores = {}
    for detector, (hertz, mz) in {"FID": (10, 0.0), "MS": (2.5, 50.0)}.items():
        times = np.arange(0, 300, 1 / hertz)
        for kind, backgrounds in BACKGROUNDS.items():
            counts, empty = Counter(), Counter()
            for n in range(100):
                seconds, area = rng.uniform(76, 150), 10 ** rng.uniform(1.3, 3.3)
                peak = bell(times, seconds, area, WIDTH, rng.uniform(0.2, 1.5))
                beside = seconds + rng.choice([-1, 1]) * rng.uniform(8, 25)
                ground = 10 + backgrounds[n % len(backgrounds)](times)
                other = rng.integers(2) * bell(times, beside, area * 10 ** rng.uniform(-0.5, 0.5))
                signals = np.array([ground + other + peak, ground])
                if detector == "MS":
                    traces = rng.poisson(2000 * signals) / 2000
                else:
                    traces = signals + rng.normal(0, 0.05, signals.shape)
                counts[judged(f"{detector} {kind}", times, traces[:1], seconds + 1, area, mz)] += 1
                blank = measured(times, traces[1:], seconds, mz)
                empty[blank.state[0] == pl.State.DETECTED and not blank.flags[0]] += 1
            scores[f"{detector}, {kind}"] = {name: counts[name] for name in VERDICTS}
            scores[f"{detector}, {kind}"]["false in a blank"] = empty[True]
    harness.print_table(scores)


def traces_of_compounds(rng):
    """Peaks 10 to 100 deviations of the noise high, alone or in a study that has a large one."""
    times, scores = np.arange(0, 300, 0.4), {}
    for kind, (tailing, threshold, has_large) in {
        "symmetric": (0.3, 0, False),
        "tailing": (3, 0, False),
        "tailing, with a large one": (3, 0, True),
        "background under a threshold": (0.3, 150, False),
    }.items():
        counts, shape = Counter(), bell(times, 150, 1, WIDTH, tailing)
        for _ in range(200):
            area = 10 * 10 ** rng.uniform(1, 2) / shape.max()
            ground = rng.uniform(0, threshold) if threshold else 100
            area += threshold / shape.max()
            traces = rng.poisson(ground + np.outer([area, 1e5][: 1 + has_large], shape))
            traces = np.where(traces < threshold, 0.0, traces)
            counts[judged(kind, times, traces, times[shape.argmax()], area)] += 1
        scores[kind] = {name: counts[name] for name in VERDICTS}
    harness.print_table(scores)


def vendors_runs(folder):
    """Each of the vendor's peaks is a target. The kinds are those of `single_signals.py`."""
    scores = {}
    for path in sorted(FOLDER.iterdir()):
        run, theirs = pl.inspect(path).reading.run, vendors_peaks(path)
        project = folder / f"{path.stem}.peakloom"
        pl.run([path], project=project)
        pl.set_targets(project, [pl.Target(name=f"{t:.1f}", rt_seconds=t) for t in theirs[:, 0]])
        with pl.Project(project) as opened:
            rows = zip(opened.result().targets, theirs, *kinds_of(run, theirs[:, 0]), strict=True)
            for one, (seconds, area), kind, width in rows:
                cells, traces, ratio = one.cells, one.traces[0], one.cells.area[0] / area
                said = verdict(cells.state[0], ratio, one.flags[0])
                scores.setdefault(kind, dict.fromkeys(VERDICTS, 0))[said] += 1
                if traces and (said in VERDICTS[-3:] or kind == "on a tail"):
                    bounds = cells.start_seconds[0], cells.end_seconds[0], traces.baseline
                    title = f"{path.stem} {kind} {ratio:.2f} {said[:7]} {' '.join(one.flags[0])}"
                    drawing = title, traces.rt_seconds, traces.intensity[0], seconds, width, bounds
                    drawings.setdefault("vendors", []).append(drawing)
    harness.print_table(scores)


def draw(path, cells):
    figure = Figure(figsize=(20, 2.4 * (len(cells) // 6 + 1)), layout="tight")
    for axes, (title, times, trace, seconds, width, (start, end, baseline)) in zip(
        figure.subplots(len(cells) // 6 + 1, 6).flat, cells, strict=False
    ):
        near = np.abs(times - seconds) < np.fmax(7 * width, end - start)
        axes.plot(times[near], trace[near], "k", linewidth=0.6)
        axes.plot(np.linspace(start, end, baseline.shape[1]), baseline[0], "r.-", markersize=2)
        axes.axvline(seconds, linewidth=0.4)
        axes.set_title(title, size=9)
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["steep", "traces", "vendors"])
    parser.add_argument("--plot", metavar="FOLDER", type=Path)
    parser.add_argument("--seed", type=int, default=7)
    options = parser.parse_args()
    harness.require_shared()
    if "steep" in options.parts:
        steep_backgrounds(np.random.default_rng(options.seed))
    if "traces" in options.parts:
        traces_of_compounds(np.random.default_rng(options.seed))
    if silent_ratios:
        print(f"With no flag: {min(silent_ratios):.2f} to {max(silent_ratios):.2f} of the truth.")
    if "vendors" in options.parts:
        with tempfile.TemporaryDirectory() as name:
            vendors_runs(Path(name))
    for name, cells in drawings.items() if options.plot else ():
        draw(options.plot / f"{name}.png", cells[:: len(cells) // 48 + 1])
