"""Vincular patterns: a flanked block, and pairs of blocks by product, sweep and dominance."""

import itertools
import math

import numpy as np
import pytest

import permcount as pc
from permcount.execution.integers import new_sums, read_sums
from permcount.execution.runner import INLINE
from permcount.methods.brute import prices as brute_prices
from permcount.methods.brute import search_turns, searching
from permcount.methods.vincular import pairs_kernel
from permcount.methods.vincular.pairs import PairChoice, PairSearch, cheapest_pair, free_blocks
from permcount.structures.mesh_pattern import mesh_of
from tests import naive
from tests.steps import record_steps


def with_columns(ranks, columns):
    return pc.MeshPattern(ranks, itertools.product(columns, range(len(ranks) + 1)))


def every_vincular(size):
    for ranks in itertools.permutations(range(size)):
        for chosen in list(itertools.product((False, True), repeat=size + 1))[1:]:
            yield with_columns(ranks, itertools.compress(range(size + 1), chosen))


def by_oracle(perms, motif):
    return naive.mesh_counts(perms, naive.std(motif.pattern), motif.shading).tolist()


def by_every_pair(perms, motif):
    """The counts by `auto`, and by each pair of free blocks."""
    yield pc.count_many(perms, motif).tolist()
    perms = np.array(perms, np.uint32)
    for reverses, image in enumerate((motif, motif.reverse())):
        mesh = mesh_of(image)
        for west, east in itertools.combinations(free_blocks(mesh), 2):
            search = PairSearch(PairChoice(mesh, west, east), False, bool(reverses))
            yield searching.Searches([(search, 1)]).evaluate(perms, INLINE, False)[:, 0].tolist()


@pytest.mark.parametrize(("size", "lengths"), [(1, 4), (2, 6), (3, 7), (4, 7)])
def test_every_small_pattern_in_every_small_permutation(size, lengths):
    for n in range(lengths) if size < 4 else [6]:
        perms = naive.all_perms(n)
        for motif in every_vincular(size):
            expected = by_oracle(perms, motif)
            assert pc.count_many(perms, motif, method="vincular").tolist() == expected, motif
            if size < 4:
                inverses = perms.argsort(axis=1)
                assert pc.count_many(inverses, motif.swap(), method="vincular").tolist() == expected


@pytest.mark.parametrize("seed", range(40))
def test_every_choice_of_the_pair(seed):
    rng = np.random.default_rng(seed)
    size = 3 + seed % 5
    ranks = rng.permutation(size)
    inner = rng.choice(range(1, size), size // 2, replace=False).tolist()
    motif = with_columns(ranks, inner + [0] * (seed % 7 == 0) + [size] * (seed % 6 == 0))
    n = size + 4
    perms = [
        *pc.random_permutations(n, 500, rng=seed, model=pc.Permuton(ranks)),
        *naive.structured(n),
    ]
    expected = by_oracle(perms, motif)
    assert all(found == expected for found in by_every_pair(perms, motif))


PATTERNS = ["1-23", "3-12", "21-3", "2-13", "1342", "2-413", "2-41-3", "3-14-2", "1-43-2", "4-12-3"]
PATTERNS += [
    "1-32-4",
    "3-152-4",
    "[1-3-2",
    "3-1-2]",
    "12-34",
    "13-24",
    "41-23",
    "135-246",
    "2-3-14",
]


@pytest.mark.parametrize("text", PATTERNS)
def test_the_edges_of_vectors_and_words(text):
    motif = pc.vincular(text)
    for n in (15, 16, 17, 18, 63, 64, 65, 66, 67, 130):
        perms = [naive.random_perm(n), *naive.structured(n)]
        expected = [
            naive.vincular_count(perm, text) for perm in perms if n < 70 or text.count("-") < 2
        ]
        perms = perms[: len(expected)]
        if perms:
            assert pc.count_many(perms, motif, method="vincular").tolist() == expected
            assert all(found == expected for found in by_every_pair(perms, motif))


@pytest.mark.parametrize("text", [*PATTERNS, "14-25-36"])
def test_the_kernels_agree_with_the_mesh_search_in_longer_permutations(text):
    motif = pc.vincular(text)
    n = 6000 if text.count("-") < 2 else 1100
    for perm in (
        naive.random_perm(n),
        pc.random_permutations(n, 1, rng=1, model=pc.Mallows(0.99))[0],
    ):
        expected = pc.count(perm, motif, method="mesh")
        assert pc.count(perm, motif, method="vincular", workers=3) == expected
        assert pc.count(perm.argsort(), motif.swap(), method="vincular") == expected
        assert text.count("-") > 1 or all(c == [expected] for c in by_every_pair([perm], motif))


@pytest.mark.parametrize("text", ["2-3-14", "[1-3-42-5", "13-24"])
def test_a_search_may_pause_after_every_placement(text, monkeypatch):
    monkeypatch.setattr(search_turns, "TASK_SECONDS", 1e-9)
    monkeypatch.setattr(brute_prices, "SEARCH_IN_LINE", -1)
    perm = np.append(-1, naive.random_perm(30))
    found = pc.count(perm, pc.vincular(text), method="vincular", workers=2)
    assert found == naive.vincular_count(perm, text) > 0


@pytest.mark.parametrize("text", ["13-24", "[1-24-35", "14-25-36"])
def test_a_count_of_pairs_may_pause_too(text, monkeypatch):
    motif = pc.vincular(text)
    perm = np.append(-1, naive.random_perm(5000))
    perms = np.array([perm, perm + np.arange(5001) % 2 * 2000.5])
    perms = perms[:, : 2500 if text == "14-25-36" else None]
    expected = pc.count_many(perms, motif, method="mesh").tolist()
    monkeypatch.setattr(search_turns, "TASK_SECONDS", 1e-9)
    monkeypatch.setattr(brute_prices, "SEARCH_IN_LINE", -1)
    assert pc.count_many(perms, motif, method="vincular", workers=2).tolist() == expected


def test_two_blocks_stop_at_the_limit(monkeypatch):
    """In a smooth series, long blocks fit far more often than the estimate expects."""
    spent = record_steps(monkeypatch, pairs_kernel, "count_vincular")
    monkeypatch.setattr(
        "permcount.execution.budget.working_time", lambda: sum(spent) * brute_prices.SEARCH_STEP
    )
    runs = np.sort(np.random.default_rng(0).random((10**5, 10)), axis=1).ravel()
    with pytest.raises(ValueError, match="more than 300 ms"):
        pc.count(runs, pc.vincular("1 3 5 7 9 11-2 4 6 8 10 12"), max_seconds=0.3)
    assert max(spent) * brute_prices.SEARCH_STEP < 0.5


def test_flanked_blocks_past_a_word():
    n = 5 * 10**6
    assert pc.count(np.arange(n), pc.vincular("1-23-4")) == math.comb(n - 1, 3) > 2**64


def test_lone_points_in_one_gap_past_a_word():
    """Middle values rise on both sides of a zigzag, whose low and high points each fall."""

    def zigzag(side, teeth):
        falling = np.arange(teeth)[::-1]
        extremes = np.column_stack([falling - teeth, falling + 2 * side]).ravel()
        return np.concatenate([np.arange(side), extremes, np.arange(side, 2 * side)])

    def closed_form(side, teeth):
        # A tooth's gap also holds the low points west of it, and the high points east of it.
        return sum((side + tooth) * (side + teeth - 1 - tooth) for tooth in range(teeth))

    assert naive.vincular_count(zigzag(4, 5), "2-14-3") == closed_form(4, 5)
    side, teeth = 2 * 10**6, 21 * 10**5
    assert pc.count(zigzag(side, teeth), pc.vincular("2-14-3")) == closed_form(side, teeth) > 2**64


def test_pairs_carry_past_a_word():
    motif, perm = pc.vincular("1-2-34"), naive.random_perm(20)
    search = cheapest_pair(mesh_of(motif), False)
    sums = new_sums(1)
    sums[0, 0] = 2**64 - 1
    pairs_kernel.count_vincular(
        search.arranged(perm.astype(np.uint32)[None], INLINE), search._tables, search._pair,
        search.new_state(20, 0, 20), 10**9, pairs_kernel.new_space(search._pair, 20), sums,
    )  # fmt: skip
    assert read_sums(sums, True).item() == 2**64 - 1 + naive.vincular_count(perm, "1-2-34") > 2**64


def test_known_distributions():
    def tally(n, text):
        return list(pc.distribution(n, pc.vincular(text)).values())

    assert tally(6, "1-23") == [203, 211, 112, 103, 41, 24, 17, 5, 2, 1, 1]  # OEIS A260665
    assert tally(6, "1-32") == [203, 171, 152, 98, 62, 22, 11, 1]  # A260670
    assert tally(7, "123") == [2017, 2040, 803, 167, 12, 1]  # A162975
    avoiders = [1, 2, 6, 23, 104, 530, 2958, 17734, 112657]  # A117106
    assert [tally(n, "2-41-3")[0] for n in range(1, 10)] == avoiders


def test_the_promised_complexities():
    for motif in every_vincular(3):
        for image in (motif, motif.swap()):
            found = pc.explain(10**6, image, workers=1)
            assert found.complexity in ("O(n)", "O(n log n)") and found.seconds < 0.1, motif
    assert pc.explain(10**6, pc.vincular("2-41-3")).complexity == "O(n log n)"
    for text, complexity in (("135-246", "Õ(n)"), ("14-25-36", "Õ(n^2)"), ("2-4-13-5", "Õ(n^3)")):
        assert pc.explain(10**6, pc.vincular(text)).complexity == complexity


def test_other_shadings_are_refused():
    with pytest.raises(ValueError, match=r"not just whole columns.*'auto', 'mesh', 'brute'"):
        pc.count("123", pc.MeshPattern(pc.vincular("12"), [(0, 0)]), method="vincular")
