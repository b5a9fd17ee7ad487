import numpy as np
import pytest
from scipy import stats

from peakloom.numerics.published_scores import coefficients
from peakloom_plugins.aligners.fragmentalign.parameters import Matching
from peakloom_plugins.aligners.fragmentalign.score import match, prepare

# As in the manual's figure, 4 of 7 ions are common. Over all seven:
#   ONE   6 5 4 3 2 0 0   ranks 7 6 5 4 3 1.5 1.5
#   OTHER 5 6 3 4 0 2 1   ranks 6 7 4 5 1 3   2
ONE = ([50, 51, 52, 53, 54], [6, 5, 4, 3, 2])
OTHER = ([50, 51, 52, 53, 55, 56], [5, 6, 3, 4, 2, 1])
COSINE = 84 / np.sqrt(90 * 91)
PEARSON = (84 - 20 * 21 / 7) / np.sqrt((90 - 400 / 7) * (91 - 441 / 7))
SPEARMAN = (134.5 - 112) / np.sqrt(27.5 * 28)


def score(one=ONE, other=OTHER, gap=0.0, **settings):
    matching = Matching(**settings)
    found = match(prepare([one], matching), [10], prepare([other], matching), [10 + gap], matching)
    return found.score[0] if len(found.score) else None


def test_the_default_is_the_mean_of_cosine_and_spearman():
    assert score() == pytest.approx(500 * (COSINE + SPEARMAN))
    assert score(ONE, ONE, min_cosine=1, min_pearson=1, min_spearman=1) == pytest.approx(1000)


def test_weights():
    expected = 1000 * (2 * PEARSON + 3 * COSINE + 5 * SPEARMAN) / 10
    assert score(pearson_weight=2, cosine_weight=3, spearman_weight=5) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("min_pearson", PEARSON),
        ("min_cosine", COSINE),
        ("min_spearman", SPEARMAN),
        ("min_common_ratio", 4 / 7),
    ],
)
def test_a_limit_rejects_whatever_its_weight(name, limit):
    assert score(**{name: limit}) == score()
    assert score(**{name: limit + 1e-6}) is None


def test_range_and_least_ions():
    assert score(gap=2) == score(gap=-2) == score(gap=3, range=3) == score()
    assert score(gap=2.01) is score(gap=np.nan) is score(min_ions=6) is None


@pytest.mark.parametrize(
    ("settings", "cosine"),
    [
        ({"max_ions": 4}, 84 / 86),
        ({"max_ions": None}, COSINE),
        ({"max_mz": 53}, 84 / 86),
        ({"min_mz": 51}, 54 / np.sqrt(54 * 66)),
        ({"ignore_mz": (54, 55)}, 84 / np.sqrt(86 * 87)),
        ({"ignore_mz": (50,), "max_ions": 3}, 54 / np.sqrt(50 * 61)),
    ],
)
def test_the_choice_of_ions(settings, cosine):
    assert score(min_ions=1, spearman_weight=0, **settings) == pytest.approx(1000 * cosine)


def test_ions_are_binned_in_any_order_and_counted_afterwards():
    split = ([54, 49.9, 51, 52, 53, 50.2, 90], [2, 1, 5, 4, 3, 5, 0])
    assert score(split) == pytest.approx(score())
    assert score(split, min_ions=6) is score(ignore_mz=(54,)) is score(([], [])) is None


def test_level_spectra():
    level = (ONE[0], [3] * 5)
    assert score(level, level) == pytest.approx(1000)
    assert score(level, ONE) == pytest.approx(500 * 20 / np.sqrt(5 * 90))


def test_the_coefficients_agree_with_scipy_despite_ties():
    dense = np.random.default_rng(1).integers(0, 5, (40, 30)).astype(float)
    patterns = prepare([(np.arange(30), row) for row in dense], Matching(max_ions=None))
    spectra = list(zip(*(np.split(v, patterns.offsets[1:-1]) for v in patterns[1:]), strict=True))
    for n in range(39):
        x, y = dense[n : n + 2][:, dense[n : n + 2].any(axis=0)]
        cosine = x @ y / np.sqrt((x @ x) * (y @ y))
        expected = stats.pearsonr(x, y)[0], cosine, stats.spearmanr(x, y)[0], np.mean(x * y > 0)
        assert coefficients(spectra[n], spectra[n + 1]) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    "settings", [{"cosine_weight": 0, "spearman_weight": 0}, {"min_mz": 90, "max_mz": 80}]
)
def test_contradictions_are_named(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        Matching(**settings)
