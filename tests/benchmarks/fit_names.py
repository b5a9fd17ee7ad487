"""Fit the coefficients of a name's probability. `--write` puts them into the source.

A study's queries are real spectra. For half of them the library holds other authors' spectra of
the compound, and for the rest none. Only half of the compounds are used, and
`name_probabilities.py` tests on the others.
"""

import argparse
import zlib
from collections import defaultdict
from dataclasses import replace

import harness
import numpy as np
from scipy.optimize import minimize

import peakloom
from peakloom.analysis.identification import candidates, match_factors
from peakloom.analysis.identification.catalogue import Catalogue
from peakloom.analysis.identification.compounds import peak_of, skeleton
from peakloom.analysis.identification.formulas import parse_formula
from peakloom.analysis.identification.ionisation import Ionisation
from peakloom.analysis.identification.probability import shared_out
from peakloom.analysis.identification.shortlist import Searcher
from peakloom.analysis.settings import SearchSettings

TARGET = harness.ROOT / "app/peakloom/analysis/identification/coefficients.py"
SEED, RIDGE, LEAST_IONS, MASSES = 0, 1.0, 8, 1000
REPORTED_HITS = 10
AGAINST = ("unseen", "isotope_gap", "too_heavy")
NEUTRAL, FREE = ("ions", "depth", "constant"), (None, None)
# The lowest mass, whether the query is made faint and impure, and whether formulas are withheld.
ROUNDS = [
    *[(35, False, False), (50, False, False)] * 3,
    *[(35, True, False), (50, True, False), (35, True, True)],
]
REPORTED_ROUNDS = (0, 7)  # that model has few terms, and its searches are slow


def is_for_fitting(key):
    return zlib.crc32(key[:14].encode()) % 2 == 0


def as_in_a_run(spectrum, other, rng):
    """With some of another compound, with noise, and without the ions that noise would hide."""
    own, stray = (
        np.bincount(peakloom.nominal_mass(s.mz), s.intensity / s.intensity.max(), MASSES)[:MASSES]
        for s in (spectrum, other)
    )
    floor = 10 ** rng.uniform(-3, -0.5)
    heights = own + stray * rng.choice([0, 10 ** rng.uniform(-2, -0.3)])
    heights += rng.normal(0, floor / 4, MASSES) * (heights > 0)
    kept = np.flatnonzero(heights > floor)
    return peakloom.Spectrum(kept, heights[kept])


def outcomes(truth, entries):
    """Which of each candidate's three outcomes is true: it, an isomer or a homologue."""
    wanted, formulas = parse_formula(truth.formula), [parse_formula(e.formula) for e in entries]
    tests = (
        [skeleton(entry) == skeleton(truth) for entry in entries],
        [bool(f and wanted and f.text == wanted.text) for f in formulas],
        [bool(f and wanted and f.series == wanted.series) for f in formulas],
    )
    true = np.zeros((len(entries), len(tests)), bool)
    for column, test in enumerate(tests):
        if any(test):
            true[:, column] = test
            break
    return true


def queries_of(entries, pool, least_mz, spoiled, rng):
    """For each compound, the position of one of its entries and that entry's spectrum."""
    queries = []
    for own in pool:
        query = entries[chosen := rng.choice(own)].spectrum
        if (query.mz >= least_mz).sum() >= LEAST_IONS:
            if spoiled:
                query = as_in_a_run(query, entries[rng.choice(rng.choice(pool))].spectrum, rng)
            kept = query.mz >= least_mz
            queries.append((own, chosen, peakloom.Spectrum(query.mz[kept], query.intensity[kept])))
    return queries


def examples(entries):
    """For each model, studies: lists of a query's terms, true outcomes and candidates' peaks."""
    rng, library = np.random.default_rng(SEED), Catalogue.of("", entries)
    bare = [replace(entry, formula=None) for entry in entries]
    whole = dict(zip(bare, entries, strict=True))
    ei, by_key = library.ionisation == Ionisation.EI, defaultdict(list)
    for number in np.flatnonzero(ei):
        if key := skeleton(entries[number]):
            by_key[key].append(number)
    authors = np.array([entry.attributes["AUTHORS"] for entry in entries])
    pool = np.array(
        [
            np.array(ns)
            for key, ns in by_key.items()
            if is_for_fitting(key) and len({*authors[ns]}) > 1
        ],
        object,
    )

    def case(truth, terms, found):
        listed = [whole.get(each.entry, each.entry) for each in found]
        return terms, outcomes(truth, listed), list(map(peak_of, listed))

    spectral, reported = [], []
    for turn, (least_mz, spoiled, withheld) in enumerate(ROUNDS):
        searched = replace(library, entries=bare) if withheld else library
        searcher = Searcher(searched, np.arange(MASSES) >= least_mz, ei.copy(), SearchSettings())
        queries = queries_of(entries, pool, least_mz, spoiled, rng)
        half = rng.permutation(len(queries)) % 2 == 0
        for strangers in (half, ~half):
            searcher.usable[:] = ei
            for (own, chosen, _), stranger in zip(queries, strangers, strict=True):
                searcher.usable[own[stranger | (authors[own] == authors[chosen])]] = False
            spectral.append([])
            reported.append([])
            for _, chosen, query in queries:
                if (found := candidates.candidates_of(query, searcher.matches(query))).matches:
                    spectral[-1].append(case(entries[chosen], found.terms, found.matches))
                if turn in REPORTED_ROUNDS and (hits := as_reported(searcher, query)):
                    best, terms = match_factors.terms_of(hits)
                    reported[-1].append(case(entries[chosen], terms, [hits[n] for n in best]))
    return spectral, list(filter(None, reported))


def as_reported(searcher, query):
    """The list that a search by NIST's match factor gives."""
    best, scores = searcher.index.search(query, REPORTED_HITS, 0.3, searcher.usable * 1.0)
    common = {"library": "", "reverse": 0.0}
    return [
        peakloom.Hit(entry=searcher.library.entries[n], score=x, spectral=x, forward=x, **common)
        for n, x in zip(best.tolist(), scores.tolist(), strict=True)
    ]


def fit(studies, names):
    """Twice, since the features' claims on each other's compounds depend on the coefficients."""
    cases = [case[:2] for study in studies for case in study]
    first, lost = fit_with(0, cases, names), []
    for study in studies:
        logs = [terms @ first for terms, _, _ in study]
        odds = shared_out(logs, [peaks for _, _, peaks in study])
        lost.append(np.log(np.concatenate(odds)) - np.concatenate(logs))
    return fit_with(np.concatenate(lost), cases, names)


def fit_with(offsets, cases, names):
    """The coefficients under which the true outcomes are likeliest, with a slight ridge.

    No clue may count the wrong way round for a compound or its isomers, whatever the data suggest.
    """
    sides = ((None, 0) if n in AGAINST else FREE if n in NEUTRAL else (0, None) for n in names)
    bounds = [bound for side in sides for bound in (side, side, FREE)]
    terms, true = (np.concatenate(part) for part in zip(*cases, strict=True))
    owner = np.repeat(np.arange(len(cases)), [len(case[0]) for case in cases])
    stranger = np.array([not case[1].any() for case in cases])
    centre, spread = terms.mean(axis=0), terms.std(axis=0)
    centre[-1], spread[-1] = 0, 1  # the constant
    terms = (terms - centre) / spread

    def loss(flat):
        odds = np.exp((offsets + terms @ flat.reshape(-1, 3)).clip(max=200))
        total = 1 + np.bincount(owner, odds.sum(axis=1))
        right = stranger + np.bincount(owner, (odds * true).sum(axis=1))
        slope = terms.T @ (odds / total[owner, None] - odds * true / right[owner, None])
        return np.log(total / right).sum() + RIDGE * flat @ flat / 2, slope.ravel() + RIDGE * flat

    best = minimize(loss, np.zeros(3 * terms.shape[1]), jac=True, method="L-BFGS-B", bounds=bounds)
    print(f"{len(cases)} searches, mean log loss {best.fun / len(cases):.4f}")
    fitted = best.x.reshape(-1, 3) / spread[:, None]
    fitted[-1] -= centre @ fitted
    return fitted


def source(tables):
    lines = [
        '"""Written by `python tests/benchmarks/fit_names.py --write`.',
        "",
        "Each term adds so much to the log odds of a candidate, of an isomer of it that the search",
        "did not find, and of such a homologue, all against an unrelated compound.",
        '"""',
    ]
    for name, (terms, fitted) in tables.items():
        rows = (", ".join(f"{x:.3f}" for x in row) for row in fitted)
        body = (f'    "{term}": ({row}),' for term, row in zip(terms, rows, strict=True))
        lines += ["", f"{name} = {{", *body, "}"]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    harness.require_shared()
    records = peakloom.inspect(harness.DATA / "libraries" / "tokyo.txt.gz").reading.library.entries
    spectral, reported = examples(records)
    text = source(
        {
            "FROM_SPECTRA": (candidates.TERMS, fit(spectral, candidates.TERMS)),
            "FROM_MATCH_FACTORS": (match_factors.TERMS, fit(reported, match_factors.TERMS)),
        }
    )
    print(text)
    if options.write:
        TARGET.write_text(text, "utf-8")
