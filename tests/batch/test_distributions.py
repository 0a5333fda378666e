"""Exact distributions."""

import collections
import functools
import math
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import permcount as pc
from permcount.drivers.census import Census
from permcount.execution.runner import INLINE
from tests import naive

SUMS = [
    *(
        {pattern: 1}
        for pattern in ("", "1", "21", "132", "312", "3214", "25314", "246135", "2461357")
    ),
    {},
    {"": Fraction(-1, 2), "1": 3, "12": -2, "231": Fraction(1, 3), "4321": 7},
    {"12": 3000, "2413": -7},
    {"21": 2**70, "132": 2**71},
    {"21": 2**70, "132": -1},
    dict.fromkeys(pc.patterns(4), 1),
]


@functools.cache
def all_counts(n):
    """Each permutation's counts of all its patterns."""
    sizes = range(n + 1)
    return [
        sum((naive.pattern_counts(p, k) for k in sizes), collections.Counter())
        for p in naive.all_perms(n)
    ]


def by_oracle(n, terms):
    keyed = [(naive.std([int(digit) for digit in name]), value) for name, value in terms.items()]
    return [sum(value * counts[pattern] for pattern, value in keyed) for counts in all_counts(n)]


@pytest.mark.parametrize("n", range(8))
def test_every_small_n(n):
    for terms in SUMS:
        expected = sorted(collections.Counter(by_oracle(n, terms)).items())
        assert list(pc.distribution(n, pc.PatternSum(terms)).items()) == expected


def test_the_kernel_on_every_small_pattern():
    for name in (name for k in range(1, 6) for name in pc.patterns(k)):
        census = Census({naive.std(name): 1}, 7)
        assert census.run(INLINE) == collections.Counter(by_oracle(7, {name: 1}))


@pytest.mark.parametrize(
    ("pattern", "n", "row"),
    [
        ("321", 6, [132, 110, 133, 70, 74, 54, 37, 32, 24, 12, 16, 6, 6, 8, 0, 0, 5, 0, 0, 0, 1]),
        ("2413", 7, [2740, 402, 612, 384, 466, 94, 232, 42, 60, 8]),
        ("1324", 7, [2762, 522, 645, 321, 290, 130, 166, 47, 54, 48, 41, 4, 8, 2]),
    ],
    ids=["A138159", "A342860", "A342861"],
)
def test_rows_of_the_oeis(pattern, n, row):
    assert pc.distribution(n, pattern) == {count: times for count, times in enumerate(row) if times}


@pytest.mark.parametrize(
    "motif",
    [
        "2413",
        "246135",
        "246813579",
        pc.PatternSum({"12": 1900, "2413": -7}),
        pc.CornerTree("SE(NE, NW)"),
        pc.Tree53("NW(NW), SW"),
        pc.CornerTree(", ".join(["NE"] * 30)),
    ],
    ids=str,
)
def test_nine_points_on_threads_and_an_executor(motif):
    n = 9 if pc.explain(9, motif).method == "brute" else 8
    expected = collections.Counter(pc.count_many(naive.all_perms(n), motif).tolist())
    with ThreadPoolExecutor(2) as pool:
        assert (
            pc.distribution(n, motif, workers=3)
            == pc.distribution(n, motif, executor=pool)
            == expected
        )


def test_eleven_points_in_little_memory():
    pc.distribution(7, "231")
    tracemalloc.start()
    found = pc.distribution(11, "231")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (found[0], sum(found.values())) == (math.comb(22, 11) // 12, math.factorial(11))
    assert peak < 2e6


def test_the_guards():
    for motif in ("2413", pc.PatternSum({"12": 2**70, "132": 1})):
        with pytest.raises(ValueError, match="max_seconds=None"):
            pc.distribution(19, motif)
    with pytest.raises(ValueError, match="sample_counts"):
        pc.distribution(21, "21")
    for arguments, message in (((9, 7), "from 0 to 6"), ((99, [range(17)]), "up to 16 points")):
        with pytest.raises(ValueError, match=message):
            pc.moments(*arguments)
    with pytest.raises(ValueError, match="k up to 6"):
        _ = pc.profile("21", 7).z_scores
