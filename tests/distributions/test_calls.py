"""Exact distributions."""

import collections
import functools
import math
import re
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import permcount as pc
from permcount.algebra.motifs import read_motif
from permcount.avoiders.race import Race
from permcount.base import machine
from permcount.distributions import tallies
from permcount.distributions.packing import Packed
from permcount.distributions.tallies import LargeResult
from permcount.distributions.top_two import TopTwo
from permcount.execution.options import Options
from permcount.execution.runner import INLINE
from tests import naive
from tests.meshes import random_basis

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
        top_two = TopTwo({naive.std(name): 1}, 7)
        assert top_two.run(INLINE) == collections.Counter(by_oracle(7, {name: 1}))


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
        pc.distribution(21, pc.MeshPattern("132", [(1, 1)]))
    for arguments, message in (((9, 7), "from 0 to 6"), ((99, [range(17)]), "up to 16 points")):
        with pytest.raises(ValueError, match=message):
            pc.moments(*arguments)
    with pytest.raises(ValueError, match="k up to 6"):
        _ = pc.profile("21", 7).z_scores


@pytest.fixture(params=["the quickest", "the last"])
def method(request, monkeypatch):
    """The last is merging, wherever that can be used."""

    def last_alone(forecasts, n, *arguments, **options):
        possible = [each for each in forecasts if getattr(each.method, "most_points", n) >= n]
        return Race(possible[-1:], n, *arguments, **options)

    if request.param == "the last":
        monkeypatch.setattr(tallies, "Race", last_alone)
        monkeypatch.setattr(tallies, "_MOST_UNRACED", -1)


def members_and_class(seed, n):
    basis = random_basis([seed, 7])[: seed % 3]
    return naive.avoiders(n, basis), pc.Av([pc.MeshPattern(*pattern) for pattern in basis])


@pytest.mark.parametrize("seed", range(12))
def test_within_a_class_and_up_to_a_count(seed, method):
    n = (6, 6, 6, 2)[seed % 4]
    perms, within = members_and_class(seed, n)
    pattern = random_basis(seed)[0]
    counts = sorted(collections.Counter(naive.mesh_counts(perms, *pattern).tolist()).items())
    for up_to in (None, 0, 2, 10**30):
        found = pc.distribution(n, pc.MeshPattern(*pattern), within=within, up_to=up_to)
        assert list(found.items()) == [row for row in counts if up_to is None or row[0] <= up_to]


@pytest.mark.parametrize("seed", range(9))
def test_joint_distributions(seed, method):
    perms, within = members_and_class(seed, 6)
    patterns = random_basis(seed)[:2]
    terms = SUMS[10 + seed % 5]
    tree = pc.CornerTree("NE(SE)")
    columns = [naive.mesh_counts(perms, *pattern).tolist() for pattern in patterns]
    columns.append([naive.count_sum(perm, terms) for perm in perms])
    columns.append([naive.count_sum(perm, pc.expand(tree)) for perm in perms])
    motifs = [*(pc.MeshPattern(*pattern) for pattern in patterns), pc.PatternSum(terms), tree]
    for first in (0, len(patterns)):
        expected = sorted(collections.Counter(zip(*columns[first:], strict=True)).items())
        assert list(pc.joint_distribution(6, motifs[first:], within=within).items()) == expected


def test_fractions_and_constants_up_to_a_count(method):
    terms = {"": Fraction(3, 2), "21": Fraction(1, 3), "132": 2}
    counts = collections.Counter(by_oracle(6, terms))
    for up_to in range(5):
        expected = {count: times for count, times in counts.items() if count <= up_to}
        assert pc.distribution(6, pc.PatternSum(terms), up_to=up_to) == expected


def test_a_count_that_is_always_zero_can_have_a_place_past_a_word():
    found = pc.joint_distribution(3, ["1234", pc.PatternSum({"12": -(2**61)})])
    assert found == {(0, -rises * 2**61): times for rises, times in enumerate([1, 2, 2, 1])}


def test_the_advice_does_not_depend_on_how_hopeless_the_job_was():
    def advised(n, *arguments, **options):
        with pytest.raises(ValueError, match="use n") as caught:
            pc.distribution(n, *arguments, max_seconds=1, **options)
        return int(re.search(r"use n = (\d+)", str(caught.value))[1])

    assert advised(10**6, "21") > 100
    assert advised(1000, "251364897", within=pc.Av("321")) > 10


def advised_jointly(n, motifs, **options):
    with pytest.raises(ValueError, match="use n") as caught:
        pc.joint_distribution(n, motifs, workers=1, **options)
    return int(re.search(r"use n = (\d+)", str(caught.value))[1])


def test_joint_advice_prices_each_size_with_its_own_places(monkeypatch):
    monkeypatch.setattr(machine, "spare_memory", lambda: 1e9)
    motifs = [pc.vincular(text) for text in ("21", "123", "321", "132", "213")]
    assert {advised_jointly(n, motifs, max_seconds=20) for n in (25, 500)} <= {13, 14, 15}


def test_joint_advice_leaves_memory_for_the_result(monkeypatch):
    monkeypatch.setattr(machine, "memory", lambda: 2e8)
    assert advised_jointly(30, pc.patterns(4)) == 8
    assert sum(pc.joint_distribution(8, pc.patterns(4)).values()) == math.factorial(8)


def test_a_large_joint_distribution_is_guarded_as_it_grows(monkeypatch):
    with pytest.raises(ValueError, match="max_seconds=None"):
        pc.joint_distribution(9, pc.patterns(3), max_seconds=0.4, workers=1)
    monkeypatch.setattr(machine, "memory", lambda: 5e7)
    with pytest.raises(ValueError, match="different counts or more"):
        pc.joint_distribution(8, pc.patterns(4))


def test_no_motifs_and_no_members(method):
    assert pc.joint_distribution(5, []) == {(): 120}
    assert pc.joint_distribution(5, [], within=pc.Av("132")) == {(): 42}
    assert pc.joint_distribution(0, ["21", ""], within=pc.Av("1")) == {(0, 1): 1}
    assert pc.distribution(30, "21", within=pc.Av("12", "21")) == {}
    assert pc.distribution(0, "21", within=pc.Av("")) == {}


def test_merging_passes_twenty_points():
    mahonian = [1]
    for size in range(1, 31):
        mahonian = np.convolve(np.array(mahonian, object), np.ones(size, object))
    assert pc.distribution(30, "21") == dict(enumerate(mahonian))
    joint = pc.joint_distribution(22, [pc.vincular("21"), "21"], within=pc.Av("321"))
    assert sum(joint.values()) == math.comb(44, 22) // 23
    assert pc.distribution(30, "321", up_to=1)[1] == 3 * math.comb(60, 33) // 30
    assert pc.distribution(11, "2341", up_to=1)[1] == 1_552_588


def test_a_class_is_gone_through_on_threads_and_an_executor():
    motif = pc.MeshPattern("132", [(1, 1)])
    for within in (pc.Av("4321"), pc.Av(pc.vincular("1-23")), pc.Av(motif.reverse())):
        expected = collections.Counter(pc.count_many(within.permutations(9), motif).tolist())
        with ThreadPoolExecutor(2) as pool:
            assert pc.distribution(9, motif, within=within, executor=pool) == expected
        assert pc.distribution(9, motif, within=within, workers=3) == expected


@pytest.mark.parametrize(
    "motifs",
    [
        ["132", "21"],
        ("21", "1"),
        {"21"},
        [[1, 2], [2, 1]],
        [pc.vincular("21"), "12"],
        [[1], [2, 1]],
    ],
    ids=str,
)
def test_a_list_of_patterns_is_sent_elsewhere(motifs):
    with pytest.raises((TypeError, ValueError), match=r"joint_distribution .* Av"):
        pc.distribution(5, motifs)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: pc.distribution(5, "21", within="321"), TypeError, r"Av\('321'\)"),
        (lambda: pc.distribution(5, iter(["12", "21"])), ValueError, "joint_distribution"),
        (lambda: pc.distribution(5, pc.Av("21")), TypeError, "within="),
        (lambda: pc.distribution(5, "21", up_to=-1), ValueError, "up_to must be at least 0"),
        (lambda: pc.distribution(5, -pc.expand("21"), up_to=1), ValueError, "negative"),
        (lambda: pc.joint_distribution(5, "132"), TypeError, "use distribution"),
        (lambda: pc.joint_distribution(5, pc.expand("21")), TypeError, "use distribution"),
        (lambda: pc.joint_distribution(5, {"12", "21"}), TypeError, "not set"),
        (lambda: pc.joint_distribution(5, [1, 3, 2]), TypeError, "motif 0"),
        (lambda: pc.joint_distribution(5, ["1", "3", "2"]), ValueError, "motif 1"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(
    "motif",
    [
        "1324",
        pc.vincular("1-32-4"),
        pc.MeshPattern("2143", [(1, 1)]),
        pc.PatternSum({"1324": 2, "25314": "-1/3"}),
        pc.DoublePoset.from_permutation("1432"),
    ],
    ids=str,
)
def test_a_pattern_that_the_class_avoids_counts_nothing(motif):
    catalan = math.comb(120, 60) // 61
    assert pc.distribution(60, motif, within=pc.Av("132"), max_seconds=10) == {0: catalan}


def test_only_the_avoided_part_of_a_job_vanishes():
    within = pc.Av("132")
    inversions = pc.distribution(30, "21", within=within)
    assert pc.distribution(30, pc.PatternSum({"21": 1, "1324": 5}), within=within) == inversions
    joint = pc.joint_distribution(30, ["1324", "21"], within=within)
    assert joint == {(0, count): times for count, times in inversions.items()}
    dashed = pc.Av(pc.vincular("1-23"))
    assert pc.distribution(40, pc.vincular("123"), within=dashed) == {0: dashed.count(40)}
    for motif in ("123", pc.vincular("12-3")):
        counts = pc.count_many(dashed.permutations(6), motif).tolist()
        assert pc.distribution(6, motif, within=dashed) == collections.Counter(counts)


def test_a_refusal_within_a_class_names_the_sampling_that_works():
    with pytest.raises(ValueError, match="sample_counts, which takes the class as model="):
        pc.distribution(60, "3412", within=pc.Av("132"), max_seconds=5)
    assert pc.sample_counts(60, "3412", 5, model=pc.Av("132")).shape == (5,)


def test_the_estimate_counts_the_building_of_a_joint_result():
    packed = Packed([read_motif(pattern) for pattern in pc.patterns(3)], 10)
    expected = LargeResult(packed, Options()).seconds(10, math.factorial(10))
    assert 0.7 < expected / (1_686_034 * packed.entry_seconds) < 2
    with pytest.raises(ValueError, match=r"about .* use n = 9"):
        pc.joint_distribution(10, pc.patterns(3), max_seconds=expected, workers=100)


def test_the_estimate_counts_the_building_of_a_large_result_for_one_motif():
    digits = pc.PatternSum({name: 1000**place for place, name in enumerate(pc.patterns(3))})
    with pytest.raises(ValueError, match=r"about .* use n = 9"):
        pc.distribution(10, digits, max_seconds=2, workers=100)
