"""Calls that cannot fit in 4 GB of address space, or in their time.

    python -m tests.execution.hopeless

makes each of them under that limit, and prints a line of JSON: the call, its error, the message,
and the work done before it. The work is in single-core seconds as the cost model prices them, not
as a clock shows them, so a busy machine does not change it.
"""

import itertools
import json
import resource
import sys
import types
from unittest import mock

import numpy as np

import permcount as pc
from permcount.execution.progress import Progress

LIMIT = 4 * 10**9


def repeated(value, *shape):
    """An array that takes no memory until it is copied."""
    return np.broadcast_to(np.array(value), shape)


def rows(count, n, dtype=np.int64):
    return np.broadcast_to(np.arange(n, dtype=dtype), (count, n))


LONG = [
    "range(10**9)",
    "range(3 * 10**8)",
    "range(10**30, 10**30 + 10**8)",
    "repeated(0.5, 4 * 10**8)",
    "repeated(1, 4 * 10**8)",
    "repeated('a', 10**8)",
    "repeated(None, 10**8)",
]
MANY = [
    "rows(10**9, 100)",
    "rows(10**9, 100, float)",
    "rows(10**8, 100, object)",
    "repeated(0.5, 2, 10**9)",
    "[range(10**6)] * 10**6",
]
MODELS = ["None", "pc.Mallows(0.5)", "pc.Ewens(2)", "pc.Permuton('21')", "lambda n, rng: range(n)"]

CALLS = [
    *(
        call.format(perm)
        for perm in LONG
        for call in (
            "pc.profile({}, 4)",
            "pc.count_by_point({}, '2413', role=1)",
            "pc.profile_by_point({}, 3)",
            "pc.approximate({}, 8, max_seconds=0.01)",
            "pc.stats.estimate_density({}, 3)",
            "pc.stats.estimate_density({}, 6)",
            "pc.stats.estimate_dependence({0}, {0})",
            "pc.count_by_root({}, pc.CornerTree('NE(SW)'))",
            "pc.count_by_type({}, pc.Tree53('NW'))",
            "pc.standardize({}, ties='random')",
            "pc.from_xy({0}, {0})",
            "pc.inverse({})",
            "pc.direct_sum({0}, {0})",
            "pc.skew_sum('1', {})",
            "pc.inflate('21', ['1', {}])",
            "pc.stats.tau_star({0}, {0}, ties='keep')",
            "pc.stats.global_permutation_entropy({}, 3, 10, ties='first')",
            "pc.stats.permutation_entropy({}, 3, 10, ties='random')",
            "pc.consecutive_profile({}, 3, ties='random')",
            "pc.count({}, pc.vincular('2-41-3'))",
            "pc.count({}, pc.MeshPattern('132', [(1, 1)]))",
            "pc.occurrences({}, pc.vincular('1-23'))",
            "pc.Permuton({})",
            "pc.plot_permutation({})",
            "pc.plot_distribution({})",
        )
    ),
    *(
        call.format(perms)
        for perms in MANY
        for call in (
            "pc.count_many({}, '21')",
            "pc.profile_many({}, 4, densities=True)",
            "pc.standardize({}, ties='first')",
            "pc.stats.global_permutation_entropy({}, 3, ties='random')",
            "pc.stats.global_permutation_entropy({}, 3, 10)",
            "pc.stats.permutation_entropy({}, 3, 10, ties='first')",
            "pc.consecutive_profile({}, 4, ties='random')",
            "pc.count_many({}, pc.vincular('13-24'))",
            "pc.stats.pairwise({}, ties='keep')",
            "pc.stats.pairwise({0}, against={0}, ties='keep')",
            "pc.Permuton({})",
            "pc.plot_profile({})",
            "pc.plot_profile({{'many': {}}})",
        )
    ),
    *(
        call.format(model)
        for model in MODELS
        for call in (
            "pc.random_permutations(2 * 10**8, 1, model={})",
            "pc.random_permutations(100, 10**8, model={})",
            "pc.sample_counts(3 * 10**8, '21', 1, model={})",
            "pc.sample_profiles(10, 8, 10**5, model={})",
        )
    ),
    "pc.count(range(10**9), '21')",
    "pc.profile_by_point(range(10**5), 8)",
    "pc.profile_by_point(range(10**6), 5)",
    "pc.count_by_point(range(10**5), pc.vincular('1-32-4-5'))",
    "pc.count_by_point(range(10**7), pc.CornerTree('NE(SW(NE)), NW(SE)'))",
    "pc.approximate(range(1000), 6, rtol=1e-12)",
    "pc.approximate(range(1000), 3, rtol=1e-300)",
    "pc.plot_permutation('21', color=range(10**9))",
    "pc.count(repeated(0.5, 4 * 10**8), '21')",
    "pc.occurrences(range(10**9), '21')",
    "pc.count_many(itertools.repeat(np.arange(10**7)), '21')",
    "pc.stats.global_permutation_entropy(repeated(0.5, 1000, 1000, 1000), 3)",
    "pc.stats.global_permutation_entropy(np.arange(10**7), 8, 9, max_seconds=10)",
    "pc.stats.pairwise(repeated(0.5, 20, 15_000), max_seconds=1)",
    "pc.stats.pairwise(repeated(0.5, 20, 3000), ties='keep', max_seconds=1)",
    "pc.stats.pairwise(rows(40, 9).T % 8, ties='keep', null='exact', max_seconds=0.5)",
    "pc.stats.pairwise(rows(3, 15).T, null='exact', max_seconds=10)",
    "pc.stats.pairwise(rows(3, 100).T, n_resamples=10**12)",
    "pc.stats.tau_star(range(100), range(100), n_resamples=10**12)",
    "pc.stats.hoeffding_d(range(100), np.arange(100) % 9, ties='keep', n_resamples=10**12)",
    "pc.stats.tau_star(range(100), np.arange(100) % 9, ties='keep', null='exact')",
    "pc.stats.blum_kiefer_rosenblatt(range(20), range(20), null='exact')",
    "pc.moments(100, [range(16)], max_seconds=1)",
    "pc.moment(100, '2413', 6)",
    "pc.moment(100, '21', 10**9)",
    "pc.moment(5, '21', 10**9)",
    "pc.moment(9, '21', 1000)",
    "pc.moment(10**10**6, pc.PatternSum({range(1000): 1}), 1)",
    "pc.PatternSum({range(8): 1}) * pc.PatternSum({range(8): 1})",
    "pc.PatternSum({range(500): 1}) * pc.PatternSum({range(500): 1})",
    "pc.PatternSum({range(1000): 1}) * pc.PatternSum({'1': 1})",
    "pc.PatternSum({'21': 1}) ** 10**9",
    "pc.PatternSum({'': 3}) ** 10**9",
    "pc.PatternSum({'21': 1}).lift(12)",
    "pc.PatternSum({'21': 1}).lift(1000)",
    "pc.Permuton(np.ones((500, 500))).densities(8)",
    "pc.Permuton(range(1000)).densities(8)",
    "pc.Permuton(range(10**5)).weights",
    "pc.moments(100, pc.patterns(7) * 2)",
    "pc.moments(100, ['21'] * 20_000)",
    "pc.moments(100, pc.corner_trees(3)[:1] * 10**6)",
    "pc.moments(10**10**5, 6)",
    "pc.distribution(20, '2413')",
    "pc.distribution(20, pc.MeshPattern('132', [(1, 1)]))",
    "pc.distribution(10**9, '21', within=pc.Av('321'))",
    "pc.joint_distribution(40, ['132', '21'])",
    "pc.joint_distribution(5, itertools.repeat('21'))",
    "pc.Av('1324').count(60, max_seconds=None)",
    "pc.Av('21').counts(10**12)",
    "pc.Av('132').permutations(30)",
    "pc.Av(range(10**9))",
    "pc.Av(itertools.repeat('21'))",
    "range(10**9) in pc.Av('21')",
    "pc.random_permutations(25, 10**9, model=pc.Av('1324'))",
    "pc.sample_counts(40, '21', 1, model=pc.Av('1324'))",
    "pc.MeshPattern(range(10**9))",
    "pc.MeshPattern('1', itertools.repeat((0, 0)))",
    "pc.consecutive_profile(rows(1000, 20), 10)",
    "pc.distribution(20, pc.DoublePoset(12))",
    "pc.from_cycles('(1,1000000000)')",
    "pc.from_cycles('Permutation(999999999)')",
    "pc.from_cycles([], 10**9)",
    "pc.inflate('21', itertools.repeat('1'))",
    "pc.inflate(range(10**4), [range(10**5)] * 10**4)",
    "pc.from_cycles([range(10**9)])",
    "pc.Permuton(repeated(1.0, 10**5, 10**5))",
    "pc.plot_pairwise(types.SimpleNamespace(statistic=repeated(0.5, 10**5, 10**5)))",
    "pc.plot_pairwise(pc.stats.pairwise(np.eye(5), ties='keep'), names=itertools.count())",
    "pc.plot_distribution(itertools.count())",
    "pc.plot_permutation('21', mark=repeated(0, 10**9))",
    "pc.plot_permutation('21', mark=itertools.repeat(0))",
    "pc.stats.global_permutation_entropy([[range(10**5)] * 100] * 10, 3, max_seconds=0.5)",
    "pc.PatternSum({'21': '1e999999999'})",
    "pc.PatternSum({range(10**9): 1})",
    "pc.count('21', range(10**9))",
    "pc.expand(range(10**9))",
    "pc.symmetries(range(10**9))",
    "pc.explain(100, range(10**9))",
    "pc.DoublePoset.from_permutation(range(10**9))",
    "pc.hom_to_embeddings(range(10**9))",
    "pc.count_morphisms(pc.DoublePoset(12), range(10**9))",
    "pc.rank(pc.corner_trees(4) + [pc.DoublePoset(9)])",
    "pc.express('21', [range(10**9)])",
]


def main(calls):
    resource.setrlimit(resource.RLIMIT_AS, (LIMIT, LIMIT))
    amounts, advance = [], Progress.advance

    def noted(progress, amount):
        """Every finished task is reported here, whether or not a bar is shown."""
        amounts.append(amount)
        advance(progress, amount)

    for call in calls:
        amounts.clear()
        try:
            with mock.patch.object(Progress, "advance", noted):
                eval(call, {**globals(), "itertools": itertools, "pc": pc, "types": types})
            kind, message = "no error", ""
        except Exception as error:
            kind = "ValueError" if isinstance(error, ValueError) else type(error).__name__
            message = str(error)
        print(json.dumps([call, kind, message, sum(amounts)]), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or CALLS)
