"""The public class."""

import copy
import math
import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import permuta
import pytest

import permcount as pc
from permcount.avoiders.race import Race
from permcount.base import machine
from permcount.execution.progress import Progress
from tests import naive
from tests.meshes import random_basis, random_classical

FIXED_POINT = pc.MeshPattern("1", [(0, 1), (1, 0)])
THIN = pc.Av("1324", "2143", "3412", "4231")


def av(patterns):
    return pc.Av([pc.MeshPattern(*pattern) for pattern in patterns])


@pytest.mark.parametrize("seed", range(100, 115))
def test_random_bases_against_the_oracle(seed):
    patterns = random_basis(seed)
    expected = [naive.avoiders(n, patterns) for n in range(8)]
    found = av(patterns)
    assert found.counts(7) == [found.count(n) for n in range(8)] == list(map(len, expected))
    for n in (0, 1, 7):
        rows = found.permutations(n)
        assert (rows.dtype, rows.shape) == (np.int64, expected[n].shape)
        assert (rows == expected[n]).all()
    assert [perm for perm in naive.all_perms(5).tolist() if perm in found] == expected[5].tolist()


@pytest.mark.parametrize("seed", range(4))
def test_random_bases_against_permuta(seed):
    classical = [permuta.Perm(ranks) for ranks, _ in random_basis(seed, [random_classical])]
    assert pc.Av(classical).counts(8) == permuta.Av(classical).enumeration(8)
    shaded = [permuta.MeshPatt(permuta.Perm(ranks), boxes) for ranks, boxes in random_basis(seed)]
    expected = [perm for perm in permuta.Perm.of_length(6) if perm.avoids(*shaded)]
    assert pc.Av(*shaded).permutations(6).tolist() == list(map(list, expected))


@pytest.mark.parametrize(
    ("patterns", "n", "count"),
    [
        (["1324"], 20, 198_244_731_603_623),
        (["25314"], 16, 1_400_942_032_152),
        (["1234"], 18, 2_981_863_943_718),
        (["1342"], 14, 956_560_748),
        (["2413", "3142"], 14, 142_078_746),
        (THIN.basis, 16, 132_648),
        ([pc.vincular("2-41-3")], 14, 2_097_763_554),
        (["231"], 200, math.comb(400, 200) // 201),
    ],
)
def test_published_counts(patterns, n, count):
    found = pc.Av(patterns).count(n)
    assert (type(found), found) == (int, count)


def test_baxter_numbers_past_a_word():
    n = 27
    triples = (math.prod(math.comb(n + 1, k + j) for j in range(3)) for k in range(n))
    expected = sum(triples) // ((n + 1) * math.comb(n + 1, 2))
    assert pc.Av(pc.vincular("2-41-3"), pc.vincular("3-14-2")).count(n) == expected > 2**64


def test_the_edge_cases():
    assert pc.Av().counts(25) == list(map(math.factorial, range(26)))
    assert pc.Av().permutations(4).tolist() == naive.all_perms(4).tolist()
    assert pc.Av("123456").counts(5) == [1, 1, 2, 6, 24, 120]
    assert pc.Av("1").counts(2) == [1, 0, 0]
    assert pc.Av("").counts(2) == [0, 0, 0]
    assert (pc.Av("").count(0), pc.Av("").permutations(0).shape) == (0, (0, 0))
    assert (pc.Av("21").count(0), pc.Av("21").permutations(0).shape) == (1, (1, 0))
    not_empty = pc.Av(pc.MeshPattern("", [(0, 0)]))
    assert not_empty.counts(3) == [not_empty.count(n) for n in range(4)] == [0, 1, 2, 6]
    assert ([] in not_empty, [0] in not_empty, [] in pc.Av(), [] in pc.Av("")) == (0, 1, 1, 0)


def test_a_class_that_dies_out_is_known_at_any_size():
    assert pc.Av("12345", "54321").counts(300)[15:] == [24_024**2] * 2 + [0] * 284
    assert pc.Av(range(20), range(20, 0, -1)).count(19**2 + 1) == 0
    assert pc.Av(pc.vincular("12"), pc.vincular("21")).count(10**12) == 0
    assert pc.Av("123", "321").permutations(1000).shape == (0, 1000)


def test_a_mesh_class_can_be_empty_at_one_size_alone():
    """These patterns occur only as whole permutations."""
    boxes = [(column, row) for column in range(7) for row in range(7)]
    whole = pc.Av("21", pc.MeshPattern("123456", boxes))
    assert whole.counts(9)[5:] == [whole.count(n) for n in range(5, 10)] == [1, 0, 1, 1, 1]


def test_rows_of_more_than_a_byte_are_in_order():
    n = 260
    assert pc.Av("132", "213", "321").permutations(n).tolist() == [
        [*range(cut, n), *range(cut)] for cut in range(n)
    ]


def test_threads_and_executors_agree():
    def jobs(**options):
        return [
            pc.Av("1324").counts(15, **options),
            THIN.count(20, **options),
            THIN.permutations(14, **options).tobytes(),
            pc.Av(FIXED_POINT).count(9, **options),
            pc.Av(FIXED_POINT).permutations(8, **options).tobytes(),
        ]

    with ThreadPoolExecutor(2) as pool:
        assert jobs(workers=1) == jobs(workers=5) == jobs(executor=pool)


def test_it_is_a_value():
    found = pc.Av("321", FIXED_POINT, [0, 1, *range(2, 11)], pc.vincular("[2-31"), "")
    for one in (found, pc.Av(), THIN, pc.Av("1"), pc.Av(range(12)), pc.Av(FIXED_POINT, "21")):
        copies = [eval(repr(one), vars(pc)), pickle.loads(pickle.dumps(one)), copy.deepcopy(one)]
        assert {one, *copies, pc.Av(one.basis), pc.Av(*one.basis[::-1])} == {one}
    assert pc.Av("132") != pc.Av("231") != "231"
    with pytest.raises(AttributeError, match="immutable"):
        found.basis = ()


@pytest.mark.parametrize(("n", "error"), [(-1, ValueError), (2.0, TypeError), (True, TypeError)])
def test_bad_sizes(n, error):
    for call in (THIN.count, THIN.counts, THIN.permutations):
        with pytest.raises(error, match="n must be"):
            call(n)


@pytest.mark.parametrize(
    ("call", "memory", "least"),
    [
        (lambda n: pc.Av("1324").count(n), 5e7, 18),
        (lambda n: pc.Av(FIXED_POINT).counts(n, max_seconds=0.2), 1e9, 8),
        (lambda n: pc.Av("231").permutations(n), 5e7, 11),
        (lambda n: pc.distribution(n, "132", max_seconds=9)[0], 5e7, 15),
        (lambda n: pc.distribution(n, FIXED_POINT, within=pc.Av("321"), max_seconds=0.2), 1e9, 10),
    ],
)
def test_a_hopeless_job_names_a_size_that_runs(call, memory, least, monkeypatch):
    monkeypatch.setattr(machine, "memory", lambda: memory)
    with pytest.raises(ValueError, match="would take") as caught:
        call(60)
    n = int(re.search(r"use n = (\d+), the largest that would fit", str(caught.value))[1])
    assert n >= least
    assert np.any(call(n))


@pytest.mark.parametrize(("avoiders", "n"), [(pc.Av("1324"), 19), (pc.Av(FIXED_POINT), 10)])
def test_the_bar_moves_through_the_job(avoiders, n, capsys, monkeypatch):
    shown, advance = set(), Progress.advance

    def noted(bar, amount):
        advance(bar, amount)
        shown.add(bar._percent() // 20)

    monkeypatch.setattr(Progress, "advance", noted)
    avoiders.count(n, progress=True)
    assert shown >= {0, 1, 2, 3}
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize("gibibytes", [3.6, 20])
@pytest.mark.slow
def test_the_advised_size_fits_and_is_not_refused_in_its_turn(gibibytes, monkeypatch):
    """Among the small sizes, the memory of this class grows more slowly than it does later."""
    monkeypatch.setattr(machine, "spare_memory", lambda: gibibytes * 2**30)
    monkeypatch.setattr(Race, "_run", lambda *_: "runs")
    consecutive = pc.Av(pc.vincular("132"))
    with pytest.raises(ValueError, match="GiB of memory") as refusal:
        consecutive.count(2000)
    advised = int(re.search(r"use n = (\d+)", str(refusal.value))[1])
    needed = 1.91 * (advised / 280) ** 4  # as measured from 140 to 280 points
    assert 0.2 * gibibytes < needed < 0.88 * gibibytes
    assert consecutive.count(advised) == "runs"
