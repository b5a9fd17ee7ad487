"""Naming 500 spectra from a large library, compared with matchms."""

import argparse
import pickle
import subprocess
import tempfile
import time
from pathlib import Path

import harness
import numpy as np

import peakloom
from peakloom.analysis.identification.catalogue import Catalogue
from peakloom.analysis.library_matching import match_features
from peakloom.analysis.settings import SearchSettings

QUERIES = 500
MATCHMS = """
import pickle, sys, time
from matchms import Spectrum
from matchms.similarity import CosineGreedy
queries, entries = (
    [Spectrum(mz, height, {}, metadata_harmonization=False) for mz, height in part]
    for part in pickle.load(open(sys.argv[1], "rb"))
)
cosine = CosineGreedy(tolerance=0.3)
cosine.matrix(entries[:2], queries[:2])
started = time.process_time()
cosine.matrix(entries, queries)
print((time.process_time() - started) / len(entries) / len(queries))
"""


def variants(real, count, rng):
    """Real spectra with their heights scattered, and most with their heavier ions moved."""
    spectra = []
    for parent in rng.integers(len(real), size=count):
        mz, height = real[parent].mz.round(), real[parent].intensity
        moved = mz + (mz > rng.uniform(80, 400)) * rng.integers(0, 60)
        spectra.append(peakloom.Spectrum(moved, height * rng.lognormal(0, 0.5, len(mz))))
    return spectra


def matchms_seconds_for_a_pair(python, queries, entries):
    with tempfile.TemporaryDirectory() as folder:
        parts = [[(s.mz.copy(), s.intensity.copy()) for s in part] for part in (queries, entries)]
        (file := Path(folder) / "spectra").write_bytes(pickle.dumps(parts))
        done = subprocess.run([python, "-c", MATCHMS, file], capture_output=True, check=True)
    return float(done.stdout.split()[-1])


def measure(score, queries, entries):
    """All that a run does: indexing, shortlists, evidence, probabilities and names."""
    features = [peakloom.Feature(rt_seconds=n, spectrum=query) for n, query in enumerate(queries)]
    named = [peakloom.LibraryEntry(name=str(n), spectrum=each) for n, each in enumerate(entries)]
    rest = np.ones(1000, bool), SearchSettings(score=score), peakloom.Context().progress
    match_features(features[:9], [Catalogue.of("", named[:99])], *rest)  # compiles
    started = time.process_time()
    match_features(features, [Catalogue.of("", named)], *rest)
    return {"CPU seconds, indexing included": time.process_time() - started}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--entries", type=int, default=300_000)
    harness.add_peer_option(parser, "matchms")
    options = parser.parse_args()
    harness.require_shared()
    rng = np.random.default_rng(0)
    osaka, riken = (
        [
            e.spectrum
            for e in peakloom.inspect(harness.DATA / "libraries" / name).reading.library.entries
        ]
        for name in ("osaka.msp", "riken.msp")
    )
    queries, entries = variants(riken, QUERIES, rng), variants(osaka + riken, options.entries, rng)
    rows = {
        s: measure(s, queries, entries) for s in ("nist", "nist-reverse", "cosine", "fragmentalign")
    }
    if options.peer:
        pair = matchms_seconds_for_a_pair(options.peer, queries[:50], entries[:2000])
        for row in rows.values():
            row["times as fast as CosineGreedy"] = round(
                pair * QUERIES * len(entries) / row["CPU seconds, indexing included"]
            )
    harness.print_table(rows)
