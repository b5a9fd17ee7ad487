"""GCALIGNER against its authors' result, and MatchedIonsFinder on a disturbed curated alignment."""

import sys
import tempfile
from pathlib import Path

import harness
import numpy as np

import peakloom
from peakloom import NO_PEAK, Alignment, Context
from peakloom_plugins.aligners.gcaligner import Gcaligner
from peakloom_plugins.revisers.matchedions import MatchedIons

sys.path.append(str(harness.ROOT / "tests"))
from support import curated

SETS = harness.DATA / "alignment"
TIMES_ALONE = ("bombus-bimaculatus", "bombus-flavifrons", "earwig", "honeybee-inhive")
MARGINS = ((18, 4), (18, 50), (18, 100), (18, 200), (30, 100))  # seconds, ppm
SEED = 1


def gcaligner(folder):
    study = curated.read_study(SETS / TIMES_ALONE[0])
    theirs = curated.read_rows(study, SETS / TIMES_ALONE[0] / "gcaligner_published.tsv", "group")
    rows = {}
    for alpha in (0.125, 0.25, 0.5, 1, 2):
        ours = Gcaligner().align(study, Gcaligner.settings(alpha=alpha), Context()).members
        same = len(set(map(tuple, ours.tolist())) & set(map(tuple, theirs.tolist())))
        row = rows[f"alpha {alpha}"] = {"rows": len(ours), f"of their {len(theirs)}": same}
        for name in TIMES_ALONE:
            peakloom.run(
                SETS / name / "peaks.tsv",
                project=folder / f"{name}.peakloom",
                out=folder / name,
                aligner="gcaligner",
                settings={"gcaligner.alpha": alpha},
            )
            row[name] = harness.score("alignment", SETS / name / "truth.tsv", folder / name)[
                "misplaced"
            ]
    harness.print_table(rows)


def matchedions():
    study = curated.read_study(SETS / "lange-m1")
    truth = curated.read_rows(study, SETS / "lange-m1" / "truth.tsv")
    labelled = truth != NO_PEAK
    disturbed, moved = curated.scatter_a_tenth(truth, SEED)
    unlabelled = []
    for sample, (peaks, column) in enumerate(zip(study.peak_lists, truth.T, strict=True)):
        unlabelled.append(
            curated.alone(sample, np.setdiff1d(range(len(peaks)), column), len(truth.T))
        )

    def revised(members, settings):
        alignment = Alignment(samples=study.names, members=np.vstack(members))
        return MatchedIons().revise(study, alignment, settings, Context()).members

    rows = {}
    for seconds, ppm in MARGINS:
        settings = MatchedIons.settings(rt_margin_seconds=seconds, mz_margin_ppm=ppm)
        row = rows[f"{seconds} s, {ppm} ppm"] = {}
        for label, others in (("", []), (", among all peaks", unlabelled)):
            home = curated.at_home(
                truth, revised([disturbed, *others], settings), labelled & ~moved
            )
            row[f"restored{label}"] = f"{home[moved].mean():.1%}"
            home = curated.at_home(truth, revised([truth, *others], settings))
            row[f"moved{label}"] = f"{1 - home[labelled].mean():.2%}"
    harness.print_table(rows)


if __name__ == "__main__":
    harness.require_shared()
    with tempfile.TemporaryDirectory() as name:
        gcaligner(Path(name))
    matchedions()
