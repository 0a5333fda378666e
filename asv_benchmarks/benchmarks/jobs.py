"""The table of jobs, from which both the asv suite and the report are made.

asv imports this with any commit of permcount. So what 0.1.0 lacks is named only inside a function,
and in the job's `needs`. A new job also takes a class in counting.py, and one in costs.py.
"""

import functools
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.stats on first use, which spares most benchmarks a second

import permcount as pc

from .features import require
from .inputs import (
    answers,
    columns,
    float_pairs,
    gapped_series,
    permutation,
    permutations,
    rounded_pairs,
    series,
)

PATH = (("SE", (("NE", (("NW", (("SW", ()),)),)),)),)
ARRAYS_OF_3214 = pc.Tree53("NW(NW)").compile()
WEST = pc.CornerTree("NW(SW), SW(NW)")
T1 = pc.Tree53("NW(NW), SW")
H = pc.DoublePoset(5, [(0, 1), (1, 2), (3, 0), (4, 0)], [(1, 0), (0, 2), (3, 1), (4, 1)])
DIAMOND = pc.DoublePoset(7, *[[(0, 1), (0, 2), (1, 3), (2, 3), (3, 4), (4, 5), (6, 1)]] * 2)

MESH = ("132", [(1, 1), (3, 2)])
SLOW_IN_LAYERS = (
    "3124",
    [(0, 0), (0, 4), (1, 4), (2, 0), (2, 1), (2, 2), (2, 3), (3, 2), (4, 0), (4, 3)],
)
"""The order of its points that suits a random permutation is very slow in a layered one."""
OMITTING = {"ties": "omit", "nan_policy": "omit"}
THIN = ("1324", "2143", "3412", "4231")


class Job(NamedTuple):
    """The call ``run(make(size))``, at each of the sizes."""

    run: Callable
    sizes: tuple
    make: Callable = permutation
    needs: str | None = None
    """The entry of `features.FEATURES` without which a commit skips this job."""


def every_size(jobs):
    return [(name, size) for name, job in jobs.items() for size in job.sizes]


def warm_call(job, size):
    """The job on its input, already run once, since a larger size may take other kernels."""
    if job.needs:
        require(job.needs)
    call = functools.partial(job.run, job.make(size))
    try:
        call()
    except NotImplementedError as error:  # asv would take it for a skip
        raise RuntimeError("the job is broken") from error
    return call


def two_patterns(k):
    return [pc.PatternSum({tuple(row): 1}) for row in permutations(2, k).tolist()]


def every_pattern(k):
    return pc.PatternSum({name: place + 1 for place, name in enumerate(pc.patterns(k))})


def powers(first, last):
    return tuple(10**power for power in range(first, last + 1))


def profile(k, method="auto"):
    return lambda perm: pc.profile(perm, k, method=method)


def count(motif, method="auto"):
    return lambda perm: pc.count(perm, motif, method=method)


def by_point(motif, **options):
    return lambda perm: pc.count_by_point(perm, motif, **options)


def approximate(target, **options):
    return lambda perm: pc.approximate(perm, target, rng=1, **options)


def vincular(text):
    return lambda perm: pc.count(perm, pc.vincular(text))


def mesh(pattern, shading):
    return lambda perm: pc.count(perm, pc.MeshPattern(pattern, shading))


def avoiders(*patterns):
    return lambda n: pc.Av(*patterns).count(n)


def entropy(k, **options):
    return lambda values: pc.stats.permutation_entropy(values, k, **options)


def sample(model=None, parameter=None):
    """With the model of this name."""

    def run(size):
        options = {} if model is None else {"model": getattr(pc, model)(parameter)}
        return pc.sample_profiles(100, 4, size, rng=1, **options)

    return run


def kept_ties(xy):
    return pc.stats.tau_star(*xy, ties="keep")


def kendall_matrix(data):
    return [scipy.stats.kendalltau(x, y) for x, y in itertools.combinations(data.T, 2)]


def textbook_tree(tree):
    arrays = pc.CornerTree(tree).compile()

    def run(perm):
        from permcount.methods.corner.reference_kernel import vertex

        return vertex(perm, arrays, 0)

    return run


def textbook_3214(perm):
    from permcount.methods.blocks.reference_kernel import three_types

    block_size = max(1, int(len(perm) ** (1 / 3)))
    return sum(three_types(perm, ARRAYS_OF_3214, block_size)) % 2**64


def permuta_profile(k):
    def run(perm):
        from permuta import Perm

        target = Perm(perm.tolist())
        return [pattern.count_occurrences_in(target) for pattern in Perm.of_length(k)]

    return run


def permuta_count(text):
    """The pattern is built once, since a call on a few points takes microseconds."""
    from permuta import Perm

    pattern = Perm.to_standard(text)
    return lambda perm: pattern.count_occurrences_in(Perm(perm.tolist()))


def permuta_mesh(pattern, shading):
    def run(perm):
        from permuta import MeshPatt, Perm

        motif = MeshPatt(Perm.to_standard(pattern), shading)
        return motif.count_occurrences_in(Perm(perm.tolist()))

    return run


def permuta_avoiders(*patterns):
    def run(n):
        from permuta import Av

        Av.clear_cache()
        return Av.from_string("_".join(patterns)).count(n)

    return run


def antropy_entropy(k):
    def run(values):
        import antropy

        return antropy.perm_entropy(values, k, normalize=True)

    return run


def ordpy_entropy(k):
    def run(values):
        import ordpy

        return ordpy.permutation_entropy(values, dx=k)

    return run


JOBS = {
    "inversions": Job(count("21"), powers(3, 6)),
    "3-profile": Job(profile(3), powers(3, 6)),
    "corner tree": Job(count(pc.CornerTree(PATH)), powers(3, 6)),
    "40-vertex tree": Job(count(pc.CornerTree("NE(SE(" * 19 + "NE" + "))" * 19)), powers(3, 5)),
    "west tree": Job(count(WEST, "west"), powers(3, 6)),
    "Tree53": Job(count(T1, "blocks"), powers(3, 6)),
    "Tree53, strips": Job(count(T1, "strips"), powers(3, 6), needs="strips"),
    "H": Job(count(H, "blocks"), powers(3, 5), needs="5-profile by blocks"),
    "4-profile": Job(profile(4), powers(3, 6)),
    "4-profile, pairs": Job(profile(4, "pairs"), powers(3, 5)),
    "4-profile, cycles": Job(profile(4, "cycles"), powers(3, 5)),
    "4-profile, blocks": Job(profile(4, "blocks"), powers(3, 5)),
    "5-profile": Job(profile(5), powers(3, 5)),
    "5-profile, strips": Job(profile(5, "strips"), (*powers(3, 5), 300_000), needs="strips"),
    "5-profile, pairs": Job(profile(5, "pairs"), powers(3, 5)),
    "5-profile, blocks": Job(profile(5, "blocks"), powers(3, 5), needs="5-profile by blocks"),
    "6-profile": Job(profile(6), (100, 1000, 3000, 10_000, 20_000, 30_000)),
    "7-profile": Job(profile(7), (100, 1000, 3000, 10_000)),
    "8-profile": Job(profile(8), (20, 30, 40)),
    "pinned poset": Job(count(DIAMOND, "pinned"), (100, 1000, 3000)),
    "brute pattern": Job(count("2461357", "brute"), (20, 50, 100)),
    "batch k=4": Job(lambda perms: pc.profile_many(perms, 4), (1000, 50_000), permutations),
    "batch k=5": Job(lambda perms: pc.profile_many(perms, 5), (1000, 50_000), permutations),
    "batch n=20": Job(
        lambda perms: pc.count_many(perms, "2413"),
        (1000, 500_000),
        lambda rows: permutations(rows, 20),
    ),
    "batch k=6": Job(
        lambda perms: pc.profile_many(perms, 6), (100, 10_000), lambda rows: permutations(rows, 20)
    ),
    "batch k=4, long": Job(
        lambda perms: pc.profile_many(perms, 4), (300, 1000, 3000), lambda n: permutations(1000, n)
    ),
    "batch k=5, long": Job(
        lambda perms: pc.profile_many(perms, 5), (300, 1000, 3000), lambda n: permutations(1000, n)
    ),
    "batch k=6, pinned": Job(
        lambda perms: pc.profile_many(perms, 6), (30, 100), lambda n: permutations(2000, n)
    ),
    "batch k=7": Job(
        lambda perms: pc.profile_many(perms, 7), (50, 100), lambda n: permutations(200, n)
    ),
    "windows k=6": Job(
        lambda n: pc.stats.global_permutation_entropy(series(2000), 6, window=n), (50,), int
    ),
    "loop of calls": Job(
        lambda perms: [pc.count(perm, "2413") for perm in perms],
        (10, 100, 1000),
        lambda n: permutations(1000, n),
    ),
    "batch drawn": Job(sample(), (1000, 50_000), int),
    "tau*": Job(lambda xy: pc.stats.tau_star(*xy), powers(3, 6), float_pairs),
    "kept ties": Job(kept_ties, powers(3, 6), rounded_pairs, needs="kept ties"),
    "five levels": Job(
        kept_ties, (8, 40, 1000, 10**6), lambda n: answers((2, n), 5), needs="kept ties"
    ),
    "two levels": Job(kept_ties, (8, 1000, 10**6), lambda n: answers((2, n), 2), needs="kept ties"),
    "Hoeffding with ties": Job(
        lambda xy: pc.stats.hoeffding_d(*xy, ties="keep", rng=1),
        powers(2, 4),
        rounded_pairs,
        needs="kept ties",
    ),
    "pairwise": Job(lambda data: pc.stats.pairwise(data), (10, 100), columns, needs="pairwise"),
    "pairwise, ties": Job(
        lambda data: pc.stats.pairwise(data.round(1), ties="keep"),
        (10, 100),
        columns,
        needs="pairwise",
    ),
    "pairwise, two levels": Job(
        lambda data: pc.stats.pairwise(data, ties="keep"),
        (10, 100),
        lambda count: answers((1000, count), 2),
        needs="pairwise",
    ),
    "distribution": Job(
        lambda n: pc.distribution(n, "2413"), (9, 11, 13), int, needs="distribution"
    ),
    "moments": Job(lambda k: pc.moments(1000, k), (3, 5, 6), int, needs="moments"),
    "product": Job(lambda pair: pair[0] * pair[1], (3, 5, 6), two_patterns, needs="products"),
    "dense product": Job(lambda total: total * total, (3, 4), every_pattern, needs="products"),
    "lift": Job(lambda k: pc.PatternSum({"21": 1}).lift(k), (5, 9), int, needs="products"),
    "fourth moment": Job(lambda perm: pc.moment(1000, perm, 4), (3, 4, 5), needs="moment"),
    "moment of 132": Job(
        lambda order: pc.moment(1000, "132", order, central=True), (3, 5, 6), int, needs="moment"
    ),
    "grid densities": Job(
        lambda grid: pc.Permuton(grid).densities(4),
        (20, 100),
        lambda side: np.random.default_rng(side).random((side, side)),
        needs="permuton densities",
    ),
    "own grid": Job(
        lambda perm: pc.Permuton(perm).densities(4), (1000, 10**5), needs="permuton densities"
    ),
    "Mallows": Job(sample("Mallows", 0.97), (1000, 50_000), int, needs="models"),
    "Ewens": Job(sample("Ewens", 2), (1000, 50_000), int, needs="models"),
    "Permuton": Job(sample("Permuton", "25314"), (1000, 50_000), int, needs="models"),
    "first occurrence": Job(
        lambda perm: next(pc.occurrences(perm, "246135")), powers(3, 6), needs="occurrences"
    ),
    "all occurrences": Job(
        lambda perm: list(pc.occurrences(perm, "2413")), (30, 100), needs="occurrences"
    ),
    "entropy by window": Job(
        lambda xy: pc.stats.global_permutation_entropy(xy[0], 4, window=50),
        powers(3, 5),
        float_pairs,
    ),
    "consecutive k=4": Job(entropy(4), powers(2, 6), series, needs="consecutive"),
    "consecutive k=6": Job(entropy(6), powers(2, 6), series, needs="consecutive"),
    "consecutive k=10": Job(entropy(10), powers(2, 6), series, needs="consecutive"),
    "consecutive by window": Job(
        entropy(4, window=1000), powers(4, 6), series, needs="consecutive"
    ),
    "consecutive, random ties": Job(
        entropy(4, ties="random", rng=1),
        powers(4, 6),
        lambda n: series(n).round(1),
        needs="consecutive",
    ),
    "consecutive, omitting": Job(
        entropy(4, **OMITTING), powers(4, 6), gapped_series, needs="entropy with gaps"
    ),
    "consecutive, omitting, by window": Job(
        entropy(4, window=1000, **OMITTING), powers(4, 6), gapped_series, needs="entropy with gaps"
    ),
    "consecutive channels": Job(
        entropy(4, axis=0),
        powers(4, 6),
        lambda n: series(n).reshape(-1, 8),
        needs="entropy by axis",
    ),
    "consecutive batch": Job(
        lambda perms: pc.consecutive_profile(perms, 4),
        (1000, 50_000),
        permutations,
        needs="consecutive",
    ),
    "vincular 1-23": Job(vincular("1-23"), powers(2, 6), needs="shading"),
    "vincular 2-41-3": Job(vincular("2-41-3"), powers(2, 6), needs="shading"),
    "vincular 13-24": Job(vincular("13-24"), powers(3, 6), needs="shading"),
    "vincular 2-3-14": Job(vincular("2-3-14"), powers(2, 4), needs="shading"),
    "vincular batch": Job(
        lambda perms: pc.count_many(perms, pc.vincular("2-41-3")),
        (1000, 50_000),
        permutations,
        needs="shading",
    ),
    "mesh": Job(mesh(*MESH), powers(2, 5), needs="shading"),
    "mesh, 4 points": Job(mesh("1324", [(2, 2)]), (100, 300, 1000), needs="shading"),
    "mesh, in layers": Job(
        mesh(*SLOW_IN_LAYERS), (5000, 50_000), lambda n: permutation(n, "layered"), needs="shading"
    ),
    "Av membership": Job(
        lambda perm: perm in pc.Av(pc.MeshPattern("1324", [(2, 2)])),
        (1000, 10_000),
        lambda n: permutation(n, "sorted"),
        needs="Av",
    ),
    "Av 1324": Job(avoiders("1324"), (14, 20, 23), int, needs="Av"),
    "Av 25314": Job(avoiders("25314"), (13, 16, 19), int, needs="Av"),
    "Av thin": Job(avoiders(*THIN), (14, 20, 26), int, needs="Av"),
    "Av 231": Job(avoiders("231"), (50, 200), int, needs="Av"),
    "Av mesh": Job(
        lambda n: pc.Av(pc.MeshPattern("132", [(1, 1), (2, 2)])).count(n), (8, 11), int, needs="Av"
    ),
    "Av listed": Job(lambda n: pc.Av("1324").permutations(n), (8, 11), int, needs="Av"),
    "Av drawn": Job(
        lambda size: pc.random_permutations(18, size, rng=1, model=pc.Av("1324")),
        (1000, 10**6),
        int,
        needs="Av",
    ),
    "merged 132": Job(
        lambda n: pc.distribution(n, "132"), (13, 18, 21), int, needs="merged distributions"
    ),
    "merged, up to 1": Job(
        lambda n: pc.distribution(n, "1324", up_to=1), (13, 17), int, needs="merged distributions"
    ),
    "joint 3-profile": Job(
        lambda n: pc.joint_distribution(n, pc.patterns(3)),
        (7, 9),
        int,
        needs="merged distributions",
    ),
    "merged, jointly": Job(
        lambda n: pc.joint_distribution(n, ["21", pc.vincular("21")]),
        (20, 50),
        int,
        needs="merged distributions",
    ),
    "3 by point": Job(lambda perm: pc.profile_by_point(perm, 3), powers(3, 6), needs="by point"),
    "4 by point": Job(lambda perm: pc.profile_by_point(perm, 4), powers(2, 6), needs="by point"),
    "5 by point": Job(lambda perm: pc.profile_by_point(perm, 5), powers(2, 4), needs="by point"),
    "6 by point": Job(lambda perm: pc.profile_by_point(perm, 6), (30, 300), needs="by point"),
    "25314 by point": Job(by_point("25314"), (100, 10**4, 10**5), needs="by point"),
    "123456 by point": Job(by_point("123456"), powers(3, 6), needs="by point"),
    "role in 2413": Job(by_point("2413", role=1), powers(2, 4), needs="by point"),
    "vincular by point": Job(
        lambda perm: pc.count_by_point(perm, pc.vincular("2-41-3")), (100, 1000), needs="by point"
    ),
    "density of 6": Job(
        lambda perm: pc.stats.estimate_density(perm, 6), (101, 1000), needs="standard errors"
    ),
    "error of tau*": Job(
        lambda xy: pc.stats.estimate_dependence(*xy),
        powers(3, 6),
        float_pairs,
        needs="standard errors",
    ),
    "error of D": Job(
        lambda xy: pc.stats.estimate_dependence(*xy, pc.stats.hoeffding_d),
        powers(3, 6),
        float_pairs,
        needs="standard errors",
    ),
    "error with ties": Job(
        lambda xy: pc.stats.estimate_dependence(*xy, ties="keep"),
        powers(3, 5),
        rounded_pairs,
        needs="standard errors",
    ),
    "approximate 6": Job(approximate(6), (1000, 10**6, 10**7), needs="approximate"),
    "approximate 8": Job(approximate(8, rtol=0.05), (10**6,), needs="approximate"),
    "approximate pattern": Job(approximate("246813579", rtol=0.05), (10**6,), needs="approximate"),
    "pairwise against": Job(
        lambda data: pc.stats.pairwise(data[:, 1:], against=data[:, 0]),
        (10, 1000),
        columns,
        needs="against",
    ),
}

YARDSTICKS = {
    "kendalltau": Job(
        lambda perm: scipy.stats.kendalltau(np.arange(len(perm)), perm), powers(3, 6)
    ),
    "kendalltau, floats": Job(lambda xy: scipy.stats.kendalltau(*xy), powers(3, 6), float_pairs),
    "kendalltau, ties": Job(lambda xy: scipy.stats.kendalltau(*xy), powers(3, 6), rounded_pairs),
    "kendalltau on each pair": Job(kendall_matrix, (10, 100), columns),
    "textbook edge": Job(textbook_tree("SW"), powers(3, 6), needs="reference kernels"),
    "textbook tree": Job(textbook_tree(PATH), powers(3, 6), needs="reference kernels"),
    "textbook 3214": Job(textbook_3214, (1000, 10_000, 30_000, 100_000), needs="reference kernels"),
    "textbook 3214 on each": Job(
        lambda perms: [textbook_3214(p) for p in perms],
        (1000, 50_000),
        permutations,
        needs="reference kernels",
    ),
    "Permuta 4-profile": Job(permuta_profile(4), (20, 50)),
    "Permuta 1-23": Job(permuta_mesh("123", [(2, row) for row in range(4)]), (20, 100)),
    "Permuta 2-41-3": Job(permuta_mesh("2413", [(2, row) for row in range(5)]), (20, 100)),
    "Permuta mesh": Job(permuta_mesh(*MESH), (20, 100)),
    "Permuta Av 1324": Job(permuta_avoiders("1324"), (7, 10), int),
    "antropy k=4": Job(antropy_entropy(4), powers(2, 6), series),
    "ordpy k=4": Job(ordpy_entropy(4), powers(2, 5), series),
}

HEADLINES = [
    ("inversions", 10**6),
    ("3-profile", 10**6),
    ("corner tree", 10**6),
    ("Tree53", 10**5),
    ("4-profile", 10**5),
    ("4-profile", 10**6),
    ("5-profile", 10**5),
    ("6-profile", 10**3),
    ("7-profile", 10**3),
    ("vincular 2-41-3", 10**6),
    ("vincular 2-3-14", 10**4),
    ("mesh", 1000),
]
"""The jobs that are also run on structured permutations."""

MEMORY = [
    ("3-profile", 10**7),
    ("Tree53", 10**6),
    ("4-profile", 10**6),
    ("5-profile", 10**5),
    ("5-profile", 2**17 + 1),
    ("6-profile", 10**4),
    ("7-profile", 3000),
    ("tau*", 10**6),
    ("vincular 2-41-3", 10**6),
    ("mesh", 10**5),
]
