"""`approximate`."""

import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest

import permcount as pc
from permcount.estimates.approximating import _Rounds
from permcount.estimates.samplers import TupleSampler
from tests import naive


def nearly_sorted(n, swaps):
    perm = np.arange(n)
    places = naive.random_perm(n)[: 2 * swaps]
    perm[places] = places[::-1]
    return perm


PERMS = {
    "random": naive.random_perm(3000),
    "short": naive.random_perm(33),
    "layered": naive.structured(3000)[2],
    "grid": naive.structured(3000)[3],
    "nearly sorted": nearly_sorted(3000, 20),
    "one swap": nearly_sorted(20_000, 1),
}


@pytest.mark.parametrize("name", PERMS)
@pytest.mark.parametrize("k", [3, pytest.param(5, marks=pytest.mark.slow)])
def test_the_errors_are_honest_and_within_their_bound(name, k):
    exact = pc.profile(PERMS[name], k).densities
    found = [pc.approximate(PERMS[name], k, rtol=0.05, rng=seed, workers=1) for seed in range(8)]
    values = np.array([each.value for each in found])
    errors = np.array([each.standard_error for each in found])
    assert values.sum(axis=1) == pytest.approx(1)
    assert (errors > 0).all()
    assert (errors <= 0.05 * np.maximum(values, 1 / len(exact))).all()
    scores = (values - exact) / errors
    assert np.abs(scores).max() < 4.5
    assert np.sqrt(np.mean(scores**2)) < 1.35
    if name in ("random", "short"):
        assert scores.std() > 0.7


@pytest.mark.parametrize(
    "motif",
    [
        "1342",
        pc.PatternSum({"132": Fraction(1, 3), "321": -5}),
        pc.CornerTree("NE(NE)"),
        "135792468",
    ],
)
def test_a_pattern_or_a_sum(motif):
    perm = naive.random_perm(70)
    k = pc.expand(motif).size
    exact = pc.count(perm, motif) / math.comb(len(perm), k)
    found = pc.approximate(perm, motif, rtol=0.05, rng=1)
    assert isinstance(found.value, float)
    assert 0 < found.standard_error <= 0.05 * max(abs(found.value), 1 / math.factorial(k))
    assert abs(found.value - exact) < 4 * found.standard_error


def test_a_long_pattern_is_reported_from_other_draws_than_those_that_set_their_number():
    def errors(rounds):
        seen.append((rounds._drawn, original(rounds)))
        return seen[-1][1]

    seen, original = [], _Rounds._errors
    with mock.patch.object(_Rounds, "_errors", errors):
        found = pc.approximate(PERMS["random"], "123456789", rtol=0.1, rng=1)
    (restart,) = [i for i in range(1, len(seen)) if seen[i][0] <= seen[i - 1][0]]
    (pilot_size, pilot), (size, fresh) = seen[restart - 1 : restart + 1]
    assert size == pilot_size
    assert fresh.values != pilot.values
    assert found.value == seen[-1][1].values[0]


def test_a_short_permutation_is_counted_exactly():
    perm = naive.random_perm(32)
    found = pc.approximate(perm, 4)
    assert np.array_equal(found.value, pc.profile(perm, 4).densities)
    assert not found.standard_error.any()
    assert np.array_equal(found.confidence_interval(), [found.value] * 2)
    assert pc.approximate(range(32), range(9)).value == 1


def test_an_absent_pattern_has_an_error_that_allows_for_an_unseen_point():
    found = pc.approximate(range(10**5), "2413", rng=1)
    assert found.value == 0 < found.standard_error <= 0.01 / 24
    low, high = found.confidence_interval()
    assert low == 0 < found.standard_error < high


def test_a_pattern_that_is_barely_seen_has_an_interval_of_a_few_errors():
    found = [pc.approximate(nearly_sorted(10**5, 3), 4, rng=seed) for seed in range(3)]
    with pytest.warns(UserWarning, match="very rare"):
        found.append(pc.approximate(PERMS["random"], "246813579", rtol=0.3, rng=1))
    for each in found:
        assert np.any((each.value > 0) & (each.value < each.standard_error))
        low, high = each.confidence_interval()
        assert np.all(high - low < 8 * each.standard_error)


def test_a_long_absent_pattern_ends_with_a_warning():
    with pytest.warns(UserWarning, match="absent or very rare.*a smaller rtol draws more"):
        found = pc.approximate(
            nearly_sorted(10**4, 3), [*range(0, 14, 2), *range(1, 14, 2)], rtol=0.1
        )
    assert found.value == 0 < found.standard_error < 2e-3


def test_the_draws_do_not_grow_with_n():
    def units_drawn(n):
        with mock.patch.object(TupleSampler, "draw", autospec=True, side_effect=draw) as spy:
            pc.approximate(naive.random_perm(n), 4, rng=1, workers=1)
        return sum(call.args[2] for call in spy.call_args_list)

    draw = TupleSampler.draw
    assert 0.7 < units_drawn(10**6) / units_drawn(10**3) < 1.4


@pytest.mark.parametrize("target", [4, "135792468"])
def test_a_seed_fixes_the_result(target):
    perm = naive.random_perm(500)
    with ThreadPoolExecutor(3) as pool:
        ways = ({"workers": 1}, {"workers": 5}, {"executor": pool})
        found = [pc.approximate(perm, target, rtol=0.1, rng=3, **way) for way in ways]
    assert len({repr([each.value, each.standard_error]) for each in found}) == 1
    assert np.any(pc.approximate(perm, target, rtol=0.1, rng=4).value != found[0].value)


@pytest.mark.parametrize(
    ("target", "options", "error", "message"),
    [
        (pc.PatternSum({"21": 1, "132": 1}), {}, ValueError, "one size.* of 2 to 3 points"),
        (pc.CornerTree("NE, NE"), {}, ValueError, "expand lists them"),
        (pc.vincular("1-23"), {}, ValueError, "no density among subsets"),
        (pc.PatternSum({"21": 10**400}), {}, ValueError, "1e100; multiply the sum"),
        (pc.PatternSum({"21": Fraction(1, 10**200)}), {}, ValueError, "1e-100"),
        (8, {"rtol": 1, "max_seconds": 1e-9}, ValueError, "; pass max_seconds=None"),
        ("", {}, ValueError, "no points"),
        (132, {}, ValueError, "from 1 to 8, not 132; .* such as '132'"),
        (range(60), {}, ValueError, "at least 60 points, and there are 50"),
        (["12", "21"], {}, ValueError, "give k"),
        (3, {"rtol": 0}, ValueError, "above 0"),
        (3, {"rtol": math.nan}, ValueError, "above 0"),
        (3, {"rtol": "1%"}, TypeError, "a number such as 0.01"),
        (3, {"rtol": 1e-9}, ValueError, "would take about .*use a larger rtol"),
        (3, {"rtol": 5e-324}, ValueError, "use a larger rtol"),
        (8, {"max_seconds": 1e-3}, ValueError, "use a larger rtol"),
    ],
)
def test_bad_input(target, options, error, message):
    with pytest.raises(error, match=message):
        pc.approximate(naive.random_perm(50), target, **options)


def test_a_refusal_for_time_names_approximate_where_that_would_work():
    for call, target in ((pc.profile, 6), (pc.count, "2461357")):
        with pytest.raises(ValueError, match=r"use approximate to estimate .*max_seconds=None"):
            call(range(5_000_000), target)
    with pytest.raises(ValueError, match="would take") as refusal:
        pc.count(range(5_000_000), pc.PatternSum({"2461357": 1, "21": 1}))
    assert "approximate" not in str(refusal.value)
    with pytest.raises(ValueError, match="would take") as refusal:
        pc.count(range(10**6), "2413", method="brute")
    assert "approximate" not in str(refusal.value)
