"""Every processor with every spectral aligner on the wines, and the simulated study's figures."""

import argparse
import shutil
import tempfile
from pathlib import Path

import harness

from peakloom import Aligner, Need, Processor
from peakloom.extensions.registry import Registry

DEFAULT = "auto"
QPMASS = "--aligner", "qpmass", "--quantifier", "qpmass"
FRAGMENTALIGN = "--processor", "fragmentalign", "--aligner", "fragmentalign"
ON_THE_SIMULATED_STUDY = {
    "auto": (),
    "metcofei processor": ("--processor", "metcofei"),
    "metcofei processor and aligner": ("--processor", "metcofei", "--aligner", "metcofei"),
    "metcofei alone": ("--processor", "metcofei", "--aligner", "metcofei", "--quantifier", "none"),
    "fragmentalign aligner": FRAGMENTALIGN[2:],
    "fragmentalign aligner, one pass": (
        *FRAGMENTALIGN[2:],
        "--set",
        "fragmentalign.use_standards=false",
    ),
    "fragmentalign processor": FRAGMENTALIGN[:2],
    "fragmentalign processor and aligner": FRAGMENTALIGN,
    "fragmentalign, adjusted": (
        *FRAGMENTALIGN,
        *("--set", "fragmentalign.smoothing_points=5"),
        *("--set", "fragmentalign.intensity_cutoff=0.001"),
    ),
    "qpmass": QPMASS,
    "qpmass without backfill": (*QPMASS, "--set", "qpmass.backfill=false"),
}
FIGURES = "features", "recall", "precision", "cell_error", "area_error_median", "area_error_p90"


def names(plugins):
    return sorted((plugin.name for plugin in plugins), key=lambda name: (name != DEFAULT, name))


def on_the_wines(folder, options):
    """Reproducible features and CPU seconds, from the files to the table in a new project."""
    wine, out = harness.DATA / "studies" / "wine", folder / "wine"
    options = *options, "--jobs", 1
    # A first, smaller run leaves the kernels compiled, so that compiling is not counted.
    harness.peakloom_run(folder / "few", out, *options)
    Path(f"{out}.peakloom").unlink()
    seconds = harness.peakloom_run(wine / "runs", out, *options).cpu_seconds
    Path(f"{out}.peakloom").unlink()
    return harness.score("replicates", wine / "samples.csv", out)["reproducible"], seconds


def grid(folder, only):
    (folder / "few").mkdir()
    for run in sorted((harness.DATA / "studies" / "wine" / "runs").iterdir())[:2]:
        shutil.copy(run, folder / "few")
    registry = Registry.installed()
    spectral = [a for a in registry.all(Aligner) if a.name == DEFAULT or Need.SPECTRA in a.needs]
    columns = {name: ("--aligner", name) for name in names(spectral)}
    columns["qpmass, with its quantifier"] = QPMASS
    rows, unit = {}, None
    for processor in names(registry.all(Processor)):
        for label, options in columns.items():
            if unit and only and only not in (processor, *options):
                continue
            count, seconds = on_the_wines(folder, ("--processor", processor, *options))
            unit = unit or seconds  # the first pairing is the default one
            rows.setdefault(processor, {})[label] = f"{count} ({seconds / unit:.1f}x)"
    print(
        "Reproducible features on the wines, by processor (rows) and aligner (columns), and CPU "
        f"time against the default's {unit:.1f} s:"
    )
    harness.print_table(rows)


def simulated(folder, seed, only):
    study = harness.simulate(folder / f"seed{seed}", "riken", "--seed", seed)
    rows = {}
    for label, options in ON_THE_SIMULATED_STUDY.items():
        if not only or only in label:
            harness.peakloom_run(study / "runs", study / "out", "--jobs", 1, *options)
            scores = harness.score("simulated", study / "truth.json", study / "out")
            rows[label] = {name: scores.get(name, "") for name in FIGURES}
    print(f"\nThe simulated study of seed {seed}. A step that is not named is `auto`:")
    harness.print_table(rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--seeds", type=int, nargs="*", default=[1, 101], help="1 is the default study"
    )
    parser.add_argument("--only", metavar="METHOD", help="leave out the runs that do not use it")
    arguments = parser.parse_args()
    harness.require_shared()
    with tempfile.TemporaryDirectory() as name:
        for seed in arguments.seeds:
            simulated(Path(name), seed, arguments.only)
        print()
        grid(Path(name), arguments.only)
