import itertools
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.stats import chisquare

import permcount as pc
from permcount.batch import models
from tests import naive

S4 = list(itertools.permutations(range(4)))


def inversions(perm):
    return sum(a > b for a, b in itertools.combinations(perm, 2))


def cycles(perm):
    def orbit(x):
        return frozenset(itertools.accumulate(perm, lambda at, _: perm[at], initial=x))

    return len(set(map(orbit, perm)))


def riffle(n, rng):
    return np.argsort(rng.integers(2, size=n), kind="stable")


GRID = [[3, 0, 1], [0, 2, 0]]
LAWS = [
    *(
        (pc.Mallows(q), lambda p, q=q: q ** inversions(p))
        for q in (0.4, 1 - 1e-15, 1, 1 + 1e-9, 2.5)
    ),
    *((pc.Ewens(theta), lambda p, theta=theta: theta ** cycles(p)) for theta in (0.3, 1, 4)),
    (pc.Permuton(GRID), naive.permuton_law(GRID, 4).get),
    (pc.Permuton("231"), naive.permuton_law(np.eye(3)[[1, 2, 0]], 4).get),
]


@pytest.mark.parametrize(("model", "weight"), LAWS, ids=[repr(model) for model, _ in LAWS])
def test_frequencies_on_four_points(model, weight):
    seen = pc.sample_profiles(4, 4, 100_000, rng=1, model=model).sum(axis=0)
    weights = np.array([weight(perm) or 0 for perm in S4], float)
    assert not seen[weights == 0].any()
    expected = weights[weights > 0] / weights.sum() * seen.sum()
    assert chisquare(seen[weights > 0], expected).pvalue > 1e-3


@pytest.mark.parametrize("n", [0, 1, 2, 63, 64, 65, 70_000])
def test_extreme_parameters(n):
    def draw(model):
        return pc.random_permutations(n, 3, rng=1, model=model)

    for model in (pc.Mallows(1e-12), pc.Mallows(1e-300), pc.Ewens(1e300)):
        assert (draw(model) == np.arange(n)).all()
    assert (draw(pc.Mallows(1e300)) == np.arange(n)[::-1]).all()
    assert (pc.count_many(draw(pc.Mallows(1e6)), "12") < 4).all()
    for model in (pc.Mallows(1), pc.Ewens(1e-300), pc.Permuton([[1e308, 1e308], [1e-308, 0]])):
        assert (np.sort(draw(model)) == np.arange(n)).all()
    if n < 100:
        assert cycles(draw(pc.Ewens(1e-12))[0].tolist()) == min(n, 1)


def test_the_mean_of_mallows_in_long_rows():
    q, j = 0.999, np.arange(1, 3001)
    counts = pc.sample_counts(3000, "21", 300, rng=1, model=pc.Mallows(q))
    mean = (q / (1 - q) - j * q**j / (1 - q**j)).sum()
    assert abs(counts.mean() - mean) < 4 * counts.std() / 300**0.5


@pytest.mark.parametrize("model", [pc.Mallows(0.9), pc.Ewens(3), pc.Permuton(GRID), riffle])
def test_a_seed_fixes_the_rows(model):
    perms = pc.random_permutations(100, 1500, rng=3, model=model)
    assert len(np.unique(perms, axis=0)) == len(perms)
    again = pickle.loads(pickle.dumps(model)) if model is not riffle else model
    for size in (1, 9, 656):
        assert (pc.random_permutations(100, size, rng=3, model=again) == perms[:size]).all()
    with ThreadPoolExecutor(3) as pool:
        for options in ({"workers": 1}, {"workers": 5}, {"executor": pool}):
            found = pc.sample_profiles(100, 3, len(perms), rng=3, model=model, **options)
            assert (found == pc.profile_many(perms, 3)).all()


@pytest.mark.parametrize("bad", [[0, 0, 1], [0, 1], None])
def test_a_function_that_returns_no_permutation(bad):
    def model(n, rng):
        return bad if rng.random() < 0.01 else range(n)

    flags = pc.sample_counts(2, "21", 900, rng=1, model=lambda n, rng: [0.01, rng.random()])
    for call in (
        pc.random_permutations,
        lambda n, size, **more: pc.sample_profiles(n, 2, size, **more),
    ):
        with pytest.raises(
            (TypeError, ValueError), match=f"row {flags.argmax()}: the model gave no"
        ):
            call(3, 900, rng=1, model=model)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        *((lambda q=q: pc.Mallows(q), ValueError, "positive") for q in (0, -1, math.nan, math.inf)),
        (lambda: pc.Ewens("2"), TypeError, "theta"),
        (lambda: pc.Permuton([[1, -1]]), ValueError, r"\[0, 1\]"),
        (lambda: pc.Permuton([[0, 0]]), ValueError, "some mass"),
        (lambda: pc.Permuton([[1, 2], [3]]), ValueError, "2-D grid"),
        (lambda: pc.Permuton([0.5, 0.5]), ValueError, "2-D grid"),
        (lambda: pc.random_permutations(3, 1, model="mallows"), TypeError, r"Mallows\(q\)"),
        (lambda: pc.random_permutations(3, 1, model=pc.Mallows), TypeError, r"Mallows\(q\)"),
        (lambda: pc.profile_many(["21"], 2, densities="yes"), TypeError, "densities"),
    ],
)
def test_bad_models(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_densities_are_floats_at_any_n():
    perms = [naive.random_perm(n) for n in (2, 30, 16_200)]
    found = pc.profile_many(perms, 5, densities=True)
    assert found.dtype == np.float64
    assert found.tolist() == [pc.profile(perm, 5).densities.tolist() for perm in perms]
    assert (
        pc.sample_profiles(9, 3, 50, rng=1, densities=True)
        == pc.sample_profiles(9, 3, 50, rng=1) / 84
    ).all()


def test_permutons_are_equal_if_they_draw_alike():
    same = [pc.Permuton(weights) for weights in ([1, 0], [1, 0], "21", [[0, 2], [2, 0]])]
    others = [pc.Permuton(weights) for weights in ("12", [[0, 1], [2, 0]], [[0, 1, 0], [1, 0, 0]])]
    assert len(set(same)) == 1
    assert len({pc.random_permutations(9, 5, rng=1, model=m).tobytes() for m in same}) == 1
    assert len({same[0], *others, pc.Mallows(1)}) == 5
    assert pickle.loads(pickle.dumps(same[0])) == same[0]


FIXED_POINT = pc.MeshPattern("1", [(0, 1), (1, 0)])


@pytest.mark.parametrize(
    ("patterns", "n"),
    [
        (["1342"], 5),
        (["1324", "2143", "3412", "4231"], 7),
        ([pc.vincular("2-41-3")], 5),
        ([FIXED_POINT], 5),
        (["123456"], 4),
        (["21"], 9),
    ],
    ids=str,
)
def test_a_small_class_is_drawn_uniformly(patterns, n):
    members = pc.Av(patterns).permutations(n)
    drawn = pc.random_permutations(n, 100 * len(members), rng=1, model=pc.Av(patterns))
    rows, seen = np.unique(drawn, axis=0, return_counts=True)
    assert rows.tolist() == members.tolist()
    assert len(members) == 1 or chisquare(seen).pvalue > 1e-3


@pytest.mark.parametrize("pattern", pc.symmetries("132"))
def test_a_class_past_a_word_is_drawn_uniformly(pattern):
    """The descents of these classes have Narayana's law."""
    n = 40
    descents = pc.sample_counts(n, pc.vincular("21"), 20_000, rng=1, model=pc.Av(pattern))
    weights = np.array([math.comb(n, k) * math.comb(n, k + 1) for k in range(n)], float)
    bins = np.clip(np.arange(n), 14, 25) - 14
    expected = np.bincount(bins, weights) / weights.sum() * len(descents)
    assert chisquare(np.bincount(bins[descents]), expected).pvalue > 1e-3
    assert not pc.sample_counts(n, pattern, 100, rng=1, model=pc.Av(pattern)).any()


@pytest.mark.parametrize("count", [1, 2, 3, 2**48, 2**48 + 1, 3 * 2**96 + 2**50])
def test_numbers_are_uniform_below_any_count(count):
    rows = models._numbers_below(count, 6000, np.random.default_rng(1)).tolist()
    numbers = [sum(digit << 48 * place for place, digit in enumerate(row)) for row in rows]
    parts = min(count, 12)
    seen = np.bincount([number * parts // count for number in numbers])
    assert len(seen) == parts
    assert parts == 1 or chisquare(seen).pvalue > 1e-3


@pytest.mark.parametrize(
    ("patterns", "n", "first_row"),
    [
        (["1342"], 18, "8 14 12 7 6 10 9 11 13 15 4 5 3 1 0 16 2 17"),
        (["1324", "2143", "3412", "4231"], 12, "4 5 6 7 3 8 2 9 10 1 0 11"),
        (["231"], 24, "0 3 2 1 23 22 7 4 5 6 17 16 15 11 8 10 9 14 13 12 19 18 21 20"),
        ([pc.vincular("2-41-3")], 14, "13 12 9 0 6 2 4 5 7 3 1 8 10 11"),
        ([FIXED_POINT], 8, "7 0 3 6 5 1 4 2"),
    ],
    ids=str,
)
def test_a_seed_fixes_the_members(patterns, n, first_row):
    """A change to the prices of the methods can change these rows, which users rely on."""
    model = pc.Av(patterns)
    perms = pc.random_permutations(n, 20_000, rng=3, model=model, workers=1)
    assert " ".join(map(str, perms[0])) == first_row
    assert (pc.random_permutations(n, 9, rng=3, model=model, workers=5) == perms[:9]).all()
    with ThreadPoolExecutor(3) as pool:
        found = pc.sample_profiles(n, 3, len(perms), rng=3, model=model, executor=pool)
    assert (found == pc.profile_many(perms, 3)).all()


def test_a_class_with_no_member_to_draw():
    with pytest.raises(ValueError, match=r"Av\('12', '21'\) has no member of 50 points"):
        pc.random_permutations(50, 1, model=pc.Av("12", "21"))
    assert pc.random_permutations(50, 0, model=pc.Av("12", "21")).shape == (0, 50)
    assert pc.random_permutations(0, 2, model=pc.Av("21")).shape == (2, 0)
    everything = pc.random_permutations(10**5, 1, rng=1, model=pc.Av())
    assert (everything == pc.random_permutations(10**5, 1, rng=1)).all()


def test_a_permuton_shows_its_weights_and_keeps_them_safe():
    given = np.array(GRID, float)
    for permuton, expected in (
        (pc.Permuton(given), GRID),
        (pc.Permuton("231"), np.eye(3)[[1, 2, 0]]),
    ):
        for same in (permuton, pickle.loads(pickle.dumps(permuton))):
            assert np.array_equal(same.weights, expected)
            assert pc.Permuton(same.weights) == permuton
            with pytest.raises(ValueError, match="read-only"):
                same.weights[0, 0] = 5
    assert given.flags.writeable


@pytest.mark.parametrize("shape", [(1, 3), (3, 1)])
def test_a_permutation_in_one_row_or_column_is_a_grid_with_a_warning(shape):
    with pytest.warns(UserWarning, match="uniform permutations; .*ravel"):
        permuton = pc.Permuton(np.reshape([1, 2, 3], shape))
    np.testing.assert_allclose(permuton.densities(2), 0.5)
