import numpy as np
import pytest
from scipy import stats

from peakloom import Spectrum
from peakloom.numerics.library_index import LibraryIndex
from peakloom.numerics.similarity import SCORES
from peakloom_example.compounds import invent_compound

ALL = np.ones(600, bool)


def score(name, query, entry, covered=ALL):
    spectra = [
        Spectrum(list(ions), list(ions.values())) for ions in (entry, query, {598: 1, 599: 1})
    ]
    return LibraryIndex(spectra, covered, name).scores(spectra[1], np.array([0]))[0]


def test_the_match_factor_of_a_worked_case():
    query, entry = {50: 999, 60: 400, 70: 100}, {50: 999, 60: 100, 80: 400}
    cross = 50 * 999 + 60 * 200
    shared, only_query, entry_norm = 50 * 999 + 60 * 400, 70 * 100, 50 * 999 + 60 * 100 + 80 * 400
    ratio_term = 0.5  # one pair of neighbours, whose square-root ratios differ twofold
    for name, norm in {"nist": shared + only_query, "nist-reverse": shared}.items():
        expected = (2 * cross**2 / (norm * entry_norm) + ratio_term) / 3 - 0.0005
        assert score(name, query, entry) == pytest.approx(expected)


def test_the_cosine_is_that_of_square_roots():
    assert score("cosine", {50: 9, 60: 16}, {50: 16, 60: 9}) == pytest.approx(24 / 25)


def test_fragmentaligns_score_is_the_mean_of_cosine_and_spearman():
    x, y = [999, 500, 300, 200, 100, 50, 0], [999, 400, 450, 100, 150, 0, 80]
    query, entry = ({50 + n: h for n, h in enumerate(heights) if h} for heights in (x, y))
    cosine = np.dot(x, y) / np.linalg.norm(x) / np.linalg.norm(y)
    expected = (cosine + stats.spearmanr(x, y).statistic) / 2
    assert score("fragmentalign", query, entry) == pytest.approx(expected)
    assert score("fragmentalign", {50: 999, 51: 500}, entry) == 0  # too few fragments


@pytest.mark.parametrize("name", SCORES)
def test_masses_that_one_side_did_not_record_do_not_count(name):
    both = {90 + 7 * n: 999 - 100 * n for n in range(8)}
    covered = np.arange(600) < 300
    assert score(name, {73: 900} | both, both | {400: 900}, covered) > 0.999
    assert score(name, both, both | {250: 900}, covered) < 0.95


def test_a_few_faint_ions_do_not_stand_for_a_spectrum():
    selected = np.isin(np.arange(600), [284, 286])
    assert score("nist", {284: 999, 286: 800}, {284: 999, 286: 800, 142: 300}, selected) > 0.99
    assert score("nist", {284: 999, 286: 800}, {284: 10, 286: 8, 73: 999}, selected) == 0


@pytest.mark.parametrize("name", SCORES)
def test_the_index_finds_what_scoring_every_entry_finds(name):
    rng = np.random.default_rng(1)
    parents = [invent_compound(rng, "").ions for _ in range(40)]

    def variant():
        ions = parents[rng.integers(40)]
        kept = rng.random(len(ions)) < 0.85
        heights = np.array(list(ions.values())) * rng.lognormal(0, 0.8, len(ions))
        return Spectrum(np.array(list(ions))[kept], heights[kept])

    index = LibraryIndex([variant() for _ in range(3000)], ALL, name)
    for _ in range(25):
        query, factor = variant(), rng.uniform(0.55, 1, 3000)
        scores = index.scores(query, np.arange(3000)) * factor
        expected = [n for n in np.argsort(-scores, kind="stable")[:5] if scores[n] >= 0.3]
        assert len(expected) > 0
        assert index.search(query, 5, 0.3, factor)[0].tolist() == expected
