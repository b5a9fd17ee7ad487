"""Areas in single signals against the vendors' own tables. `--plot FILE` draws the baselines.

A vendor's peak is paired with ours that is nearest in time, within half its width. It is *on a
tail* within 20 widths after a solvent: the tallest peak, if that is among the first quarter and ten
times as tall. Otherwise it is *clear* if the signal falls to a tenth of its height on both sides
before the vendor's next peak. Those under 1% of the second tallest are neither. All this is judged
from the raw signal and the vendor's times alone.
"""

import argparse
import re
import sys
from collections import Counter

import netCDF4
import numpy as np
from harness import DATA, ROOT, require_shared
from matplotlib.figure import Figure

import peakloom
from peakloom.analysis.checks.rows import UNSURE_BASELINE
from peakloom_plugins.single_signal import signal_run
from peakloom_plugins.single_signal.peaks import cut_into_peaks, find_peaks
from peakloom_plugins.single_signal.trace import trace_of

sys.path.append(str(ROOT / "tests"))
from support.single_signals import fid_run, solvent, tail

FOLDER = DATA / "vendors" / "fid"


def vendors_peaks(path):
    """Rows of seconds and area. All three vendors give areas in the signal's unit times seconds."""
    if path.is_dir():
        report = (path / "Report.TXT").read_text("utf-16").split("Totals")[0]
        rows = re.findall(r"^ +\d+ +([\d.]+) [A-Z ]+ [\d.]+ +(\S+)", report, re.MULTILINE)
        return np.array(rows, float) * [60, 1]
    if path.suffix == ".CDF":
        with netCDF4.Dataset(path) as file:
            return np.column_stack([file["peak_retention_time"][:], file["peak_area"][:]]).data
    table = path.read_text().split("Peak#")[1].split("\n\n")[0].splitlines()[1:]
    return np.array([line.split("\t")[1:5:3] for line in table], float) * [60, 1]


def kinds_of(run, times):
    """Each of the vendor's peaks as clear, on a tail or other, and its width at half height."""
    seconds, signal = run.rt_seconds, run.intensity
    tops = np.searchsorted(seconds, times).clip(0, len(seconds) - 1)
    bounds = [0, *tops, len(seconds) - 1]
    kinds, heights, widths = [], [], []
    for before, top, after in zip(bounds, tops, bounds[2:], strict=False):
        near = np.abs(seconds - seconds[top]) < 0.05 * np.ptp(seconds)
        floor = signal[near].min()
        valley = max(signal[before : top + 1].min(), signal[top : after + 1].min())
        half = signal[before : after + 1] < (signal[top] + valley) / 2
        at = top - before
        low, high = np.flatnonzero(half[:at]), np.flatnonzero(half[at:])
        span = at - low.max(initial=0) + high.min(initial=after - top)
        widths.append(span * np.median(np.diff(seconds)))
        heights.append(signal[top] - valley)
        kinds.append("clear" if valley - floor <= 0.1 * (signal[top] - floor) else "other")
    heights = np.array(heights)
    for n in range(len(tops)):
        if heights[n] < 0.01 * np.sort(heights)[-2]:
            kinds[n] = "other"
        elif (tallest := heights.argmax()) < n and tallest < len(tops) / 4:
            is_near = times[n] - times[tallest] <= 20 * widths[tallest]
            kinds[n] = "on a tail" if is_near and heights[tallest] > 10 * heights[n] else kinds[n]
    return kinds, widths


def draw(axes, run, name):
    trace = trace_of(run)
    axes.plot(run.rt_seconds, run.intensity, "k", linewidth=0.4)
    parts = cut_into_peaks(trace)
    for part in parts:
        seconds = trace.seconds(part.start + np.arange(len(part.excess)))
        axes.fill_between(seconds, part.baseline, part.baseline + part.excess, alpha=0.5, lw=0)
    top = np.quantile([(part.baseline + part.excess).max() for part in parts], 0.7)
    axes.set(ylim=(run.intensity.min(), top), title=name)


def total_ion_currents():
    """Runs that took no part in making the method: GC-MS, summed, against ChemStation's areas."""
    errors = []
    for folder in sorted((DATA / "studies" / "kinetics" / "runs").iterdir()):
        run = peakloom.inspect(folder).reading.run
        ours = find_peaks(signal_run(run.rt_seconds, run.total_ion_current(), {}), 10)
        lines = (folder / "RESULTS.CSV").read_text().splitlines()
        rows = [line.split(",") for line in lines if re.match(r"\d+=, *\d", line)]
        theirs = np.array([[row[2], row[8]] for row in rows], float) * [60, 0.1]  # in tenths of s
        for time, area in theirs[theirs[:, 1] >= 0.1 * theirs[:, 1].max()]:
            errors.append(100 * abs(ours[np.abs(ours.rt_seconds - time).argmin()].area / area - 1))
    within = sum(error <= 5 for error in errors)
    print(
        f"kinetics, peaks over a tenth of the largest: {within} of {len(errors)} within 5%, "
        f"median {np.median(errors):.1f}%, worst {max(errors):.0f}%"
    )


def simulated_tails():
    """Four peaks of known area, 20 to 2,000, at random on each tail. Some are fused."""
    kinds = {
        "decays of 6 to 80 s": [tail(decay) for decay in (6, 12, 30, 80)],
        "other hollow tails": [
            lambda t: 1e5 * np.exp(-(np.log(np.maximum(t - 60, 1e-9) / 4) ** 2) / 1.2),
            lambda t: solvent(t) ** 0.8 + 0.1 * t,
        ],
        "tails with a wave or a cliff": [
            lambda t: solvent(t) * (1 + 0.03 * np.sin(t / 9)),
            lambda t: solvent(t) / (1 + np.exp((t - 130) / 6)),
        ],
    }
    for kind, backgrounds in kinds.items():
        rng, counts = np.random.default_rng(7), Counter()
        for seed, background in enumerate(backgrounds * (40 // len(backgrounds))):
            times = 72 + np.cumsum(rng.uniform(6, 30, 4))
            riders = [(t, 10 ** rng.uniform(1.3, 3.3), 3, rng.uniform(0.2, 1.5)) for t in times]
            others = [(250, 500), (280, 500), (310, 500)]
            run = fid_run(riders + others, length=400, background=background, seed=seed)
            ours = find_peaks(run, 10, 70, 240)
            apart = np.abs(ours.rt_seconds[:, None] - times - 1)
            counts["false"] += int((apart.min(axis=1) > 2.5).sum())
            for (_, area, *_), distances in zip(riders, apart.T, strict=True):
                if distances.min(initial=np.inf) > 2.5:
                    counts["not found"] += 1
                    continue
                peak = ours[distances.argmin()]
                verdict = "within 10%" if abs(peak.area / area - 1) <= 0.1 else "further off"
                counts[verdict + ", flagged" * is_unsure(peak)] += 1
        print(f"{kind}:", "; ".join(f"{n} {what}" for what, n in sorted(counts.items())))


def is_unsure(peak):
    return peak.quality["baseline_doubt"] > UNSURE_BASELINE


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FILE")
    plot = parser.parse_args().plot
    require_shared()
    paths, figure = sorted(FOLDER.iterdir()), Figure(figsize=(24, 16), layout="tight")
    for path, axes in zip(paths, figure.subplots(len(paths)), strict=True):
        run, theirs = peakloom.inspect(path).reading.run, vendors_peaks(path)
        ours, errors = find_peaks(run, 10), {"clear": [], "on a tail": [], "other": []}
        unsure = []
        for (time, area), kind, width in zip(theirs, *kinds_of(run, theirs[:, 0]), strict=True):
            peak = ours[np.abs(ours.rt_seconds - time).argmin()]
            is_paired = abs(peak.rt_seconds - time) <= width / 2
            unsure += [time] * is_unsure(peak)
            errors[kind].append((time, 100 * (peak.area / area - 1) if is_paired else np.inf))
        print(f"{path.name}: {len(theirs)} peaks of the vendor's, {len(ours)} of ours")
        print(f"  {len(unsure)} of the former have an unsure baseline here")
        for kind, limit in {"clear": 5, "on a tail": 10, "other": 10}.items():
            if sizes := [abs(error) for _, error in errors[kind]]:
                off = [
                    f"{t:.0f} s {e:+.0f}%" + " (flagged)" * (t in unsure)
                    for t, e in errors[kind]
                    if abs(e) > limit
                ]
                print(
                    f"  {kind}: {len(sizes) - len(off)} of {len(sizes)} within {limit}%, median "
                    f"{np.median(sizes):.1f}%, not found {np.isinf(sizes).sum()}",
                    *(off if kind != "other" else []),
                    sep="; ",
                )
        draw(axes, run, path.name)
    total_ion_currents()
    simulated_tails()
    if plot:
        figure.savefig(plot)


if __name__ == "__main__":
    main()
