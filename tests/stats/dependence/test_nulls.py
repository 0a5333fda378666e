"""Where the default p-value comes from, and that it keeps its level."""

import itertools
import math
import warnings
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import hypergeom

import permcount as pc
from permcount.stats import blum_kiefer_rosenblatt, hoeffding_d, pairwise, tau_star
from permcount.stats.dependence import limit_spectra, measures, pair_tasks
from tests import naive

pytestmark = pytest.mark.filterwarnings("error")

LEVELS = (0.05, 0.01, 0.001)
MEASURES = {
    tau_star: measures.TAU_STAR,
    hoeffding_d: measures.HOEFFDING,
    blum_kiefer_rosenblatt: measures.BLUM_KIEFER_ROSENBLATT,
}


def assert_levels(pvalues):
    """No rate is above its level by more than four standard errors."""
    for level in LEVELS:
        error = math.sqrt(level * (1 - level) / len(pvalues))
        assert np.mean(pvalues <= level) <= level + 4 * error


def above_the_diagonal(matrix):
    return matrix[np.triu_indices(len(matrix), 1)]


def test_small_and_rare_samples_get_exact_p_values():
    assert tau_star([0, 0, 1, 1], [0, 0, 1, 1], ties="keep").pvalue == 1 / 3
    rare = [0] * 27 + [1] * 2
    assert tau_star(rare, rare, ties="keep").pvalue == 1 / 406
    assert pairwise(np.c_[rare, rare], ties="keep").pvalue[0, 1] == 1 / 406


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    ("test", "definition"), [(tau_star, naive.tau_star), (hoeffding_d, naive.hoeffding_d)]
)
def test_tables_give_the_share_of_all_shuffles(test, definition, seed):
    x, y = np.random.default_rng(seed).integers(0, [2 + seed % 5, 3], (6, 2)).T
    null = [definition(x, np.array(shuffled)) for shuffled in set(itertools.permutations(y))]
    expected = sum(value >= definition(x, y) for value in null) / len(null)
    assert test(x, y, ties="keep").pvalue == expected
    assert test(y, x, ties="keep", null="exact").pvalue == expected


@pytest.mark.parametrize(
    ("n", "in_x", "in_y", "in_both"),
    [(1000, 5, 5, 2), (1000, 500, 480, 265), (10**6, 900, 2000, 8)],
)
def test_two_binary_variables_follow_the_hypergeometric_law(n, in_x, in_y, in_both):
    def score(a):
        b, c, d = in_x - a, in_y - a, n - in_x - in_y + a
        concordant = math.comb(a, 2) * math.comb(d, 2) + math.comb(b, 2) * math.comb(c, 2)
        return 2 * concordant - a * b * c * d

    places = np.arange(n)
    x, y = places < in_x, (places >= in_x - in_both) & (places < in_x - in_both + in_y)
    extreme = [a for a in range(min(in_x, in_y) + 1) if score(a) >= score(in_both)]
    statistic, pvalue = tau_star(x, y, ties="keep")
    assert statistic == float(Fraction(score(in_both), 3 * math.comb(n, 4)))
    assert pvalue == pytest.approx(hypergeom.pmf(extreme, n, in_x, in_y).sum(), rel=1e-7)


@pytest.mark.parametrize("noise", [1, 2, 4])
def test_random_tables_are_near_exact_and_always_the_same(noise):
    rng = np.random.default_rng(noise)
    x = rng.integers(4, size=32)
    y = (x + rng.integers(noise + 1, size=32)) % 4
    found = tau_star(x, y, ties="keep")
    exact = tau_star(x, y, ties="keep", null="exact")
    assert found != exact
    assert found.pvalue == pytest.approx(exact.pvalue, rel=0.1, abs=3e-4)
    assert found == tau_star(y, x, ties="keep", rng=1, workers=3)
    assert found.pvalue == pairwise(np.c_[x, y], ties="keep", workers=1).pvalue[0, 1]


@pytest.mark.parametrize("test", MEASURES)
def test_without_ties_shuffles_come_between_the_exact_law_and_the_limit(test):
    perm = naive.random_perm(11)
    found = test(range(11), perm)
    assert found == test(range(11), perm, rng=1)
    assert found.pvalue == pytest.approx(test(range(11), perm, null="exact").pvalue, abs=0.006)
    assert test(range(49), range(49)).pvalue == 1 / 100_000
    widened, limit = (test(range(50), range(50), null=null).pvalue for null in ("auto", "limit"))
    assert limit < widened < 1e-10
    perm = naive.random_perm(500)
    assert test(range(500), perm) == test(range(500), perm, null="limit")


@pytest.mark.parametrize("n", [10, 15, 49, 50, 90])
@pytest.mark.parametrize("test", MEASURES)
def test_the_levels_hold_without_ties(test, n):
    """The rate of rejection is the share of statistics at or above the least that is rejected."""
    motif, _ = MEASURES[test].integer_sum(n)
    perms = pc.random_permutations(n, 60_000, rng=0)
    by_statistic = perms[np.argsort(pc.count_many(perms, motif))[::-1]]
    for level in LEVELS:
        expected = level * len(perms)
        too_many = int(expected + 4 * math.sqrt(expected))
        assert test(range(n), by_statistic[too_many]).pvalue > level
        assert test(range(n), by_statistic[int(expected / 2)]).pvalue <= level


@pytest.mark.parametrize(
    ("n", "shares", "columns"),
    [
        (8, [0.2] * 5, 50),
        (15, [0.2] * 5, 40),
        (100, [0.2] * 5, 250),
        (8, [0.5] * 2, 60),
        (15, [0.5] * 2, 60),
        (100, [0.95, 0.05], 60),
        (33, [0.02] * 50, 250),
    ],
)
def test_the_levels_hold_with_ties(n, shares, columns):
    data = np.random.default_rng(n).choice(len(shares), (n, columns), p=shares)
    assert_levels(above_the_diagonal(pairwise(data, ties="keep").pvalue))


@pytest.mark.parametrize("n", [9, 20, 120])
@pytest.mark.parametrize("null", ["auto", "limit"])
def test_pairwise_chooses_as_a_single_test_does(n, null):
    warnings.filterwarnings("ignore", "nearly all")
    rng = np.random.default_rng(n)
    smooth = rng.normal(size=(3, n))
    data = np.array([*smooth, smooth[0].round(1), *rng.integers(0, [2, 2, 5], (n, 3)).T, [1] * n])
    data[2, 4] = np.nan
    options = {"ties": "keep", "nan_policy": "omit", "null": null}
    expected = np.array([[tau_star(x, y, **options) for y in data] for x in data])
    found = np.array(pairwise(data.T, **options))
    assert found == pytest.approx(expected.transpose(2, 0, 1), rel=1e-9)


def test_every_kind_of_law_travels_to_other_processes():
    rng = np.random.default_rng(0)
    data = np.column_stack([rng.normal(size=(26, 2)), rng.integers(0, [2, 5, 30], (26, 3))])
    with ProcessPoolExecutor(1) as pool:
        for options in ({}, {"n_resamples": 50, "rng": 1}):
            there = pairwise(data, ties="keep", executor=pool, **options)
            assert np.array_equal(there, pairwise(data, ties="keep", **options))
        for y in data.T[1:]:
            assert tau_star(data[:, 0], y, ties="keep", executor=pool) == tau_star(
                data[:, 0], y, ties="keep"
            )


def test_nearly_binary_variables_do_not_take_the_limit_law():
    """Given these margins, it would reject 5.8% of the shuffles at 5%."""
    x = np.arange(360) % 2
    y = np.random.default_rng(0).permutation(np.arange(3).repeat([175, 175, 10]))
    assert tau_star(x, y, ties="keep") == tau_star(x, y, ties="keep", null="exact")


def test_a_huge_table_takes_the_widened_law():
    x = np.arange(200_000)
    found = tau_star(x, x % 20_000 == 0, ties="keep")
    margins = [np.ones(len(x), int), np.array([len(x) - 10, 10])]
    spectra = np.array([limit_spectra.tied_spectrum(counts) for counts in margins])
    assert found.pvalue == pytest.approx(
        limit_spectra.tails_of_pairs(
            np.array([len(x) * found.statistic / math.sqrt(1 + 7 / 10)]), spectra, [[0, 1]]
        )[0],
        rel=1e-4,
    )


def test_dependent_pairs_draw_more_tables_than_foreseen_but_stop_at_the_limit(monkeypatch):
    data = np.tile(np.arange(40) % 5, (12, 1)).T
    assert (pairwise(data[:, :3], ties="keep").pvalue == 1e-5).all()
    monkeypatch.setattr(pair_tasks, "LONG_SECONDS", 0.01)
    assert (pairwise(data[:, :3], ties="keep").pvalue == 1e-5).all()
    monkeypatch.setattr("permcount.execution.budget.working_time", itertools.count(1).__next__)
    with pytest.raises(ValueError, match="more than 5 s"):
        pairwise(data, ties="keep", max_seconds=5)
