"""The `auto` aligner, with no settings, on the curated alignments, beside other programs."""

import tempfile
from pathlib import Path

import harness

# Misplaced peaks and strict F1, untuned and at the best tuning, as the data's README gives them.
PEERS = {
    "bombus-bimaculatus": ("GCalignR 31 / 0.964", "GCalignR 26 / 0.969"),
    "bombus-flavifrons": ("GCalignR 6 / 0.989", "GCALIGNER 2 / 0.997"),
    "earwig": ("GCalignR 92 / 0.988", "GCalignR 0 / 1"),
    "honeybee-inhive": ("GCalignR 7 / 0.984", ""),
    "mseasy-lavandula": ("", "PyMassSpec 4 / 0.998"),
    "wandy-standards": ("OpenMS KD 73 / 0.850", ""),
    "lange-p1-000": ("OpenMS KD 46 / 0.635", ""),
    "lange-m1": ("OpenMS KD 338 / 0.889", ""),
}

if __name__ == "__main__":
    harness.require_shared()
    rows = {}
    for name, (untuned, tuned) in PEERS.items():
        data = harness.DATA / "alignment" / name
        with tempfile.TemporaryDirectory() as folder:
            harness.peakloom_run(data / "peaks.tsv", Path(folder) / "out", "--jobs", 1)
            score = harness.score("alignment", data / "truth.tsv", Path(folder) / "out")
        rows[name] = {
            "labelled peaks": score["labelled_peaks"],
            "auto": f"{score['misplaced']} / {score['strict_f1']:.4f}",
            "untuned peer": untuned,
            "best tuned": tuned,
        }
    print("Misplaced peaks / strict F1:")
    harness.print_table(rows)
