import itertools
import math

import numpy as np
import pytest

import permcount as pc
from permcount.execution.runner import INLINE
from permcount.methods.blocks import doubled_kernel
from permcount.methods.blocks import driver as blocks_driver
from permcount.methods.blocks.driver import DOUBLED, Blocks
from permcount.methods.corner.program import Builder
from permcount.planning import pinning
from tests import naive

LEAF = [("SW", [])]
SHAPES = [
    ([], None, []),
    ([], [], []),
    (LEAF, None, []),
    ([], None, LEAF * 2),
    ([], [], LEAF),
    ([], LEAF, []),
    (naive.chain("SW", 2), LEAF, LEAF * 2),
]


def tree53(north, middle, east):
    spine = [("NW", north)]
    return pc.Tree53((spine if middle is None else [("NW", spine + middle)]) + east)


def test_reference_values():
    perm = "7 10 3 1 9 8 5 4 2 6"
    assert pc.count_by_type(perm, pc.Tree53("NW"), block_size=2) == (8, 4, 1)
    assert pc.count_by_type(perm, pc.Tree53("NW(NW)"), 2)._asdict() == {
        "type_a": 1,
        "type_b_not_a": 1,
        "neither": 1,
    }
    assert pc.count_by_type("", pc.Tree53("NW")) == (0, 0, 0)


def test_the_default_block_size_gives_the_released_types():
    perm = [x * 389 % 1009 for x in range(1009)]
    found = pc.count_by_type(perm, pc.Tree53("NW(NW), SW"))
    assert found == (192504921787, 21621835030, 2331755481)


@pytest.mark.parametrize("shape", SHAPES[:5])
def test_every_small_permutation_at_every_block_size(shape):
    driver = pinning.tree53(tree53(*shape).compile())
    for n in range(1, 7):
        perms = naive.all_perms(n)
        for m in range(1, n + 1):
            found = driver.by_type(perms.astype(np.uint32), INLINE, True, m)[:, 0]
            assert list(map(tuple, found)) == [naive.types(perm, m, *shape) for perm in perms]


@pytest.mark.parametrize("shape", SHAPES)
def test_the_three_types_at_every_block_size(shape):
    for perm in (naive.random_perm(41), *naive.structured(25)):
        for m in range(1, len(perm) + 2):
            assert pc.count_by_type(perm, tree53(*shape), m) == naive.types(perm, m, *shape)


@pytest.mark.parametrize("middle", [None, naive.chain("SW", 3) + LEAF * 9])
def test_huge_weights_take_residues(middle):
    shape, perm = (LEAF * 12, middle, naive.chain("SW", 2) + LEAF * 10), naive.random_perm(70)
    for m in (1, 3, 8, 9, 33, 70):
        expected = naive.types(perm, m, *shape)
        assert sum(expected) > 2**100
        assert pc.count_by_type(perm, tree53(*shape), m) == expected
    assert pc.count(perm, tree53(*shape)) == sum(expected)


@pytest.mark.parametrize("leaves", range(2, 8))
@pytest.mark.parametrize("role", range(3))
def test_weights_on_both_sides_of_32_bits(role, leaves):
    shape = [[], [], []]
    shape[role] = LEAF * leaves
    rising = np.arange(30)
    for perm in (naive.random_perm(70), np.r_[rising, 68 - np.arange(39), 69]):
        for m in (3, 9, 40):
            assert pc.count_by_type(perm, tree53(*shape), m) == naive.types(perm, m, *shape)


def test_more_gaps_than_the_coarse_table_can_name(monkeypatch):
    def in_bytes(job, roles):
        space = cell_space(job, roles)
        return space._replace(coarse_gaps=space.coarse_gaps.astype(np.uint8))

    cell_space, perm, tree = blocks_driver._cell_space, naive.random_perm(3000), pc.Tree53("NW(NW)")
    expected = pc.count(perm, tree, method="pairs")
    monkeypatch.setattr(blocks_driver, "_cell_space", in_bytes)
    for m in (95, 96, 97, 130):
        assert sum(pc.count_by_type(perm, tree, m)) == expected


def test_large_blocks_are_taken_in_batches():
    perm = naive.random_perm(900)
    for tree in (pc.Tree53("NW(SW)"), pc.Tree53("NW(NW), SW")):
        total = pc.count(perm, tree, method="pairs")
        assert [sum(pc.count_by_type(perm, tree, m)) for m in (361, 450, 900, 10**30)] == [
            total
        ] * 4


@pytest.mark.parametrize(
    ("n", "text"),
    [
        (40_000, "NW(NW), SW"),
        (65_535, "NW(NW, SW), SW"),
        (7131, "NW(NW(SW), SW), SW"),
        (7132, "NW(NW(SW), SW), SW"),
        (7131, "NW(SW, SW), SW, SW"),
        (7132, "NW(SW, SW), SW, SW"),
    ],
)
def test_inflations_past_64_bits(n, text):
    tree, size = pc.Tree53(text), n // 8
    parts = [
        naive.Inflation.monotone(length, 7, step)
        for length, step in ((n - 4 * size, 1), (size, -1), (size, -1), (size, 1), (size, 1))
    ]
    large = naive.Inflation.of([0, 3, 2, 1, 4], parts, 7)
    expected = large.count_sum(pc.expand(tree))
    assert expected > 2**64
    assert pc.count(large.perm, tree, method="blocks", workers=3) == expected


def test_any_hanging_trees_in_every_orientation():
    perm, rng = naive.random_perm(9), np.random.default_rng(0)
    for core, _ in itertools.product(
        ("213", "312", "231", "132", "3214", "4123", "2341", "1432"), range(3)
    ):
        west, south = map(list, pc.DoublePoset.from_permutation(core).hasse())
        for vertex in range(len(core), 6):
            pair = (int(rng.integers(vertex)), vertex)
            west.append(pair[:: rng.choice((1, -1))])
            south += [pair[:: rng.choice((1, -1))]] * int(rng.random() < 0.8)
        poset = pc.DoublePoset(6, west, south)
        assert pc.explain(10**5, poset, method="pinned").method == "blocks"
        assert pc.count(perm, poset, method="blocks") == len(naive.maps(6, west, south, perm))


H = pc.DoublePoset(5, [(0, 1), (1, 2), (3, 0), (4, 0)], [(1, 0), (0, 2), (3, 1), (4, 1)])


def doubled_types(perms, m):
    return (
        Blocks(Builder(), [DOUBLED])
        .by_type(np.array(perms, np.uint32), INLINE, True, m)[:, 0]
        .tolist()
    )


def test_h_on_every_small_permutation_at_every_block_size():
    for n in range(1, 8):
        perms = naive.all_perms(n).tolist()
        for m in range(1, n + 1):
            assert doubled_types(perms, m) == [naive.doubled_types(perm, m) for perm in perms]


@pytest.mark.parametrize("lanes", [np.uint32, np.uint64])
def test_h_at_every_block_size(lanes, monkeypatch):
    monkeypatch.setattr(doubled_kernel, "moment_lanes", lambda n, m: lanes)
    for perm in (naive.random_perm(50), *naive.structured(36)):
        for m in range(1, len(perm) + 1):
            assert doubled_types([perm], m) == [naive.doubled_types(perm.tolist(), m)]


@pytest.mark.parametrize("n", [255, 256, 257, 600])
def test_chunk_edges(n):
    perm, tree = naive.random_perm(n), pc.Tree53("NW(NW, SW)")
    for m in (1, 9, 18, 37, 73, 74):
        assert sum(doubled_types([perm], m)[0]) == pc.count(perm, H, method="pairs")
        assert sum(pc.count_by_type(perm, tree, m)) == pc.count(perm, tree, method="pairs")


def test_h_and_its_images_past_64_bits():
    assert pc.expand(H) == pc.PatternSum({"1324": 1, "12435": 2, "21435": 2})
    assert H.swap() == H
    size = 15_000
    parts = [naive.Inflation.monotone(size, 5, step) for step in (1, -1, 1, 1)]
    large = naive.Inflation.of([0, 2, 1, 3], parts, 5)
    expected = large.count_sum(pc.expand(H))
    assert expected > 2**64
    for image, perm in (
        (H, large.perm),
        (H.reverse(), large.perm[::-1]),
        (H.complement(), -large.perm),
        (H.reverse().complement(), -large.perm[::-1]),
    ):
        assert pc.explain(len(perm), image, method="blocks").method == "blocks"
        assert pc.count(perm, image, method="blocks") == expected


def test_the_block_size_keeps_the_sums_of_h_in_a_word():
    for n in (10**6, 10**8, 10**9):
        assert 0 < Blocks(Builder(), [DOUBLED]).block_size(n) * n**2 < 2**64


def test_a_heavy_max_takes_residues():
    pairs = [(4 + leaf, 3) for leaf in range(12)]
    west, south = pc.DoublePoset.from_permutation("3214").hasse()
    poset, n = pc.DoublePoset(16, [*west, *pairs], [*south, *pairs]), 500
    perm = [*range(n - 2, -1, -1), n]
    assert pc.count(perm, poset, method="blocks") == math.comb(n - 1, 3) * (n - 1) ** 12
