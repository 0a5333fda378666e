"""The probes that the comments of the prices name. Each gives an estimate, and the time it took."""

import functools
import time
import timeit
from unittest import mock

import numpy as np
import sympy
from benchmarks import inputs, jobs

import permcount as pc
from permcount.avoiders import methods, numbering
from permcount.avoiders.av import meshes_of
from permcount.avoiders.enumerator import Listed
from permcount.avoiders.meter import Meter
from permcount.by_point.ways import plan_by_point
from permcount.execution import units
from permcount.execution.options import Options
from permcount.execution.runner import CallRunner, Runner
from permcount.methods.mesh.order import cheapest_placings
from permcount.methods.pairs.kernel import SUMS, WITHOUT_V
from permcount.methods.strips.driver import Strips
from permcount.planning import planner, solving
from permcount.planning import prices as planning_prices
from permcount.planning.plans import Job
from permcount.reading.permutations import read_perm
from permcount.stats import prices as stats_prices
from permcount.stats.dependence import limit_spectra
from permcount.structures.mesh_pattern import mesh_of

N = 10**6


def least_time(call):
    """The time of a warm call, from the best of three rounds."""
    call()
    timer = timeit.Timer(call)
    number = max(1, int(0.05 / timer.timeit(1)))
    return min(timer.repeat(3, number)) / number


def directly(call, estimate):
    """A probe of a call whose estimate is a plain multiple of some prices."""
    return estimate, least_time(call)


def in_runners(call):
    """A probe of the jobs that a call starts. Where a job counts its work, that is the estimate."""
    start, stop = Options.start, CallRunner.__exit__
    started, finished = {}, []

    def noted_start(options, work):
        runner = start(options, work)
        if work.seconds:  # ranking and trials have no estimate
            started[runner] = work.seconds, time.perf_counter()
        return runner

    def noted_stop(runner, *error):
        stop(runner, *error)
        if runner in started:
            estimate, began = started.pop(runner)
            finished.append((runner.budget.spent or estimate, time.perf_counter() - began))

    def measured():
        finished.clear()
        call()
        return tuple(map(sum, zip(*finished, strict=True)))

    with (
        mock.patch.object(Options, "start", noted_start),
        mock.patch.object(CallRunner, "__exit__", noted_stop),
    ):
        return min((measured() for _ in range(3)), key=lambda figures: figures[1])


def job(name, size):
    """A probe of a row of the benchmarks' table."""
    row = jobs.JOBS[name]
    return in_runners(functools.partial(row.run, row.make(size)))


def single(n, target, method="auto"):
    """A probe of a count or a profile, as a whole call, against what `explain` says."""
    call = pc.profile if isinstance(target, int) else pc.count
    call = functools.partial(call, inputs.permutation(n), target, method=method)
    seconds = least_time(call)
    return pc.explain(n, target, method=method).seconds, seconds


def by_point(n, target):
    """A probe of a count or a profile by point, as a whole call, against its plan."""
    call = pc.profile_by_point if isinstance(target, int) else pc.count_by_point
    seconds = least_time(functools.partial(call, inputs.permutation(n), target))
    return plan_by_point(Job(target, n), None).elapsed, seconds


def approximating(target, rtol):
    """A probe of `approximate`, against the estimates of all its rounds."""
    call = functools.partial(pc.approximate, inputs.permutation(10**5), target, rtol=rtol, rng=1)
    spy = {"autospec": True, "side_effect": Runner.each_with_retry}
    with mock.patch.object(Runner, "each_with_retry", **spy) as rounds:
        call()
    return directly(call, sum(each.args[5] for each in rounds.call_args_list))


def strips_without_v():
    driver, perms = Strips(SUMS[WITHOUT_V:]), inputs.permutation(N)[None].astype(np.uint32)
    return directly(lambda: driver.evaluate(perms, Runner(), True), driver.seconds(N, True))


def batch(rows, n, target, method="auto"):
    call = pc.profile_many if isinstance(target, int) else pc.count_many
    return in_runners(functools.partial(call, inputs.permutations(rows, n), target, method=method))


def enumerating(kind, n, *patterns, action="counts"):
    """A probe of the first enumerator of a kind, against the work that it is charged."""
    found = methods.enumerators(meshes_of(pc.Av(*patterns)), n)
    method = next(each for each in found if type(each).__name__ == kind)
    argument = range(n, n + 1) if action == "counts" else n
    runner = Runner()
    result = getattr(method, action)(argument, Meter(runner))
    estimate = runner.budget.spent + n * method.level_seconds
    if action == "members":
        estimate += result.size * method.prices.SORTED_MEMBER_POINT
    return directly(lambda: getattr(method, action)(argument, Meter(Runner())), estimate)


def fetching(members):
    """A probe of making numbered members."""
    numbers = np.random.default_rng(0).integers(min(members.count, 2**40), size=(20_000, 1))
    return directly(lambda: members.at(numbers.astype(np.uint64)), 20_000 * members.row_seconds)


def pairwise(data, **options):
    return in_runners(lambda: pc.stats.pairwise(data, **options))


def tied_test(n, levels, samples=1, **options):
    data = inputs.answers((samples, 2, n), levels)
    return in_runners(lambda: [pc.stats.tau_star(*xy, ties="keep", **options) for xy in data])


def spectrum(levels):
    counts = np.arange(1, levels + 1)
    estimate = limit_spectra.spectrum_seconds(levels)
    return directly(lambda: limit_spectra.tied_spectrum(counts), estimate)


def on_arrays(function, price, make=inputs.permutation, n=N):
    """A probe of a function that takes a price for each entry of an array."""
    return directly(functools.partial(function, make(n)), n * price)


def planning_terms():
    rng = np.random.default_rng(0)

    def plan():
        planner.plan(Job(pc.PatternSum({tuple(rng.permutation(10).tolist()): 1}), 100), "auto")

    return directly(plan, planning_prices.PLANNED_TERM)


def ordering_meshes():
    mesh = mesh_of(pc.MeshPattern("1324", [(2, 2)]))
    estimate = mesh.size**2 * planning_prices.ORDERED_PAIR
    return directly(lambda: cheapest_placings(mesh), estimate)


def grid_densities(side, k):
    return in_runners(functools.partial(pc.Permuton(np.ones((side, side))).densities, k))


def product_of_large_numbers():
    ours, theirs = jobs.two_patterns(5)
    return in_runners(functools.partial((ours * 3**300).__mul__, theirs))


def mapping_posets():
    """The search adds to its estimate as it goes."""
    source, target = pc.CornerTree("NE(SE), SW(NW)"), inputs.permutation(25)
    call = functools.partial(pc.count_morphisms, source, target, "mono")
    with mock.patch.object(CallRunner, "take_on") as take_on:
        call()
    return directly(call, sum(taken.args[0] for taken in take_on.call_args_list))


def ranking_series():
    series = inputs.permutations(500, 12)
    call = functools.partial(pc.stats.global_permutation_entropy, series, 3, window=12)
    return directly(call, len(series) * stats_prices.RANKED_SERIES)


def with_gaps(data):
    return np.where(data > 2.5, np.nan, data)


def huge_integers(n):
    return inputs.permutation(n).astype(object) + 2**70


def words(n):
    return inputs.permutation(n).astype(np.uint64)


v = pc.vincular
TREE = pc.CornerTree("NE(SE), SW")
SEVEN_VERTICES = pc.CornerTree("NE(SE(NW)), SW(SE), NW")
TWO_PARTS = pc.DoublePoset(4, [(0, 1), (2, 3)], [(0, 1), (3, 2)])
PROBES = {
    # Python's part, and the cost of a call on a few points
    "tiny corner": lambda: single(8, TREE, "corner"),
    "tiny west": lambda: single(8, jobs.WEST, "west"),
    "tiny product": lambda: single(8, TWO_PARTS, "corner"),
    "tiny blocks": lambda: single(8, jobs.T1, "blocks"),
    "tiny pairs of 4": lambda: single(8, 4, "pairs"),
    "tiny strips": lambda: single(8, 5, "strips"),
    "tiny 5-profile": lambda: single(8, 5, "pairs"),
    "tiny cycles": lambda: single(8, 4, "cycles"),
    "tiny lanes": lambda: single(8, 4, "lanes"),
    "tiny lanes of 6": lambda: single(8, 6, "lanes"),
    "tiny pinned": lambda: single(8, 5, "pinned"),
    "tiny 6-profile": lambda: single(12, 6, "pinned"),
    "tiny 7-profile": lambda: single(12, 7, "pinned"),
    "tiny search": lambda: single(8, "2413", "brute"),
    "tiny subsets": lambda: single(8, 4, "brute"),
    "tiny 8-profile": lambda: single(9, 8, "brute"),
    "tiny mesh": lambda: single(8, pc.MeshPattern(*jobs.MESH)),
    "tiny 1-23": lambda: single(8, v("1-23"), "vincular"),
    "tiny 13-24": lambda: single(8, v("13-24"), "vincular"),
    # Single steps
    "big integers": lambda: on_arrays(lambda a: a * a, units.BIG_INTEGER, huge_integers, 10**5),
    "pointwise": lambda: on_arrays(lambda a: a + a, units.POINTWISE, words, 10**4),
    "checking": lambda: on_arrays(read_perm, units.CHECKED_POINT),
    "ranking": lambda: on_arrays(pc.standardize, units.SORTED_POINT, inputs.series),
    "shuffling": lambda: in_runners(lambda: pc.random_permutations(100, 10**4)),
    "drawing": lambda: in_runners(lambda: pc.random_permutations(100, 10**4, model=pc.Ewens(2))),
    "planning a term": planning_terms,
    "ordering a mesh": ordering_meshes,
    "first 7-profile": lambda: directly(
        lambda: solving.System(7, Runner()),
        planning_prices.TABLE_7 + planning_prices.SHEARS_7 + planning_prices.FACTORS_7,
    ),
    # One long permutation
    "west tree": lambda: job("west tree", N),
    "4-profile by pairs": lambda: job("4-profile, pairs", 10_000),
    "4-profile by cycles": lambda: job("4-profile, cycles", 200_000),
    "5-profile": lambda: single(30_000, 5, "pairs"),
    "5-profile by pairs": lambda: single(5000, 5, "pairs"),
    "short strips": lambda: single(3000, 5, "strips"),
    "strips": lambda: job("5-profile, strips", 50_000),
    "long strips": lambda: job("5-profile, strips", 300_000),
    "strips without V": strips_without_v,
    "Tree53 by strips": lambda: job("Tree53, strips", 10**5),
    "6-profile": lambda: job("6-profile", 1000),
    "7-profile": lambda: job("7-profile", 500),
    "8-profile": lambda: job("8-profile", 40),
    "brute pattern": lambda: job("brute pattern", 100),
    "Tree53": lambda: job("Tree53", 10**5),
    "H": lambda: job("H", 50_000),
    "213": lambda: single(10**5, pc.Tree53("NW"), "blocks"),
    "wide blocks": lambda: in_runners(
        lambda: pc.count_by_type(inputs.permutation(20_000), jobs.T1, 1000)
    ),
    "mesh of one point": lambda: single(N, pc.MeshPattern("1", [(0, 0)]), "mesh"),
    "star": lambda: single(N, pc.CornerTree("NE, NE, SE, SW"), "corner"),
    "chain": lambda: single(N, pc.DoublePoset(5, [(0, 1), (1, 2), (2, 3), (3, 4)]), "corner"),
    "123": lambda: single(N, v("123"), "vincular"),
    "1-23": lambda: single(N, v("1-23"), "vincular"),
    "inverse of 1-23": lambda: single(N, v("1-23").swap(), "vincular"),
    # Batches
    "batch by corner": lambda: batch(20_000, 10, 3, "corner"),
    "3-profiles by corner": lambda: batch(1000, 300, 3, "corner"),
    "wide sum": lambda: batch(200, 300, pc.PatternSum({"12": 2**70, "132": 1}), "corner"),
    "short rows by blocks": lambda: batch(5000, 4, pc.Tree53("NW(NW)"), "blocks"),
    "short rows by pairs": lambda: batch(5000, 30, 4, "pairs"),
    "short 5-profiles": lambda: batch(2000, 30, 5, "pairs"),
    "batch of 3": lambda: batch(5000, 300, 3, "lanes"),
    "batch of 4": lambda: batch(5000, 300, 4, "lanes"),
    "batch of 5": lambda: batch(5000, 200, 5, "lanes"),
    "batch of 6": lambda: batch(5000, 20, 6, "lanes"),
    "short batch of 5": lambda: batch(50_000, 8, 5, "lanes"),
    "short batch of 6": lambda: batch(10_000, 7, 6, "lanes"),
    "short 6-profiles": lambda: batch(2000, 12, 6, "pinned"),
    "batch of 7-profiles": lambda: batch(64, 12, 7, "pinned"),
    "batch of 1-23": lambda: batch(10**5, 5, v("1-23"), "vincular"),
    # Time series and tests
    "consecutive": lambda: job("consecutive k=6", 10**7),
    "sliding entropy": lambda: job("consecutive by window", N),
    "long window": lambda: in_runners(
        lambda: pc.stats.permutation_entropy(inputs.series(N), 4, window=N - 100)
    ),
    "short series": lambda: in_runners(
        lambda: pc.consecutive_profile(inputs.permutations(10**5, 8), 4)
    ),
    "windows of short series": ranking_series,
    "kept ties": lambda: job("kept ties", N),
    "pairs with gaps": lambda: pairwise(with_gaps(inputs.columns(20)), nan_policy="omit"),
    "short pairs": lambda: pairwise(inputs.columns(100)[:60]),
    "tiny pairs": lambda: pairwise(inputs.columns(300)[:8]),
    "short tied pairs": lambda: pairwise(inputs.answers((80, 100), 20), ties="keep", null="limit"),
    "small spectrum": lambda: spectrum(3),
    "large spectrum": lambda: spectrum(128),
    "few tables": lambda: tied_test(8, 2, null="exact"),
    "all tables": lambda: tied_test(100, 3, null="exact"),
    "random tables": lambda: tied_test(30, 6, samples=100),
    # Counts by point, and estimates
    "tiny by point": lambda: by_point(30, 4),
    "3 by point": lambda: by_point(N, 3),
    "4 by point": lambda: by_point(10**5, 4),
    "5 by point": lambda: by_point(10**4, pc.expand("25314")),
    "long 5 by point": lambda: by_point(40_000, pc.expand("25314")),
    "wide by point": lambda: by_point(10**5, pc.PatternSum({"132": 2**40})),
    "fractions by point": lambda: by_point(10**5, pc.PatternSum({"132": "1/7"})),
    "tiny leaving out": lambda: by_point(12, 5),
    "leaving out": lambda: by_point(3000, pc.CornerTree("NE, NE, NE, NE, NE, NE")),
    "jackknife by groups": lambda: in_runners(
        lambda: pc.stats.estimate_density(inputs.permutation(10**5), "123456")
    ),
    "jackknife with ties": lambda: job("error with ties", 10**5),
    "tiny jackknife with ties": lambda: in_runners(
        lambda: pc.stats.estimate_dependence(*inputs.answers((2, 100), 5), ties="keep")
    ),
    "approximate 3": lambda: approximating(3, rtol=1),
    "approximate 6": lambda: approximating(6, rtol=0.01),
    "approximate 8": lambda: approximating(8, rtol=0.03),
    "approximate pattern": lambda: approximating("246813579", rtol=0.05),
    # Classes and distributions
    "distribution": lambda: job("distribution", 11),
    "distribution of 21": lambda: in_runners(lambda: pc.distribution(9, "21")),
    "distribution by rows": lambda: in_runners(
        lambda: pc.distribution(9, pc.MeshPattern("21", [(0, 0)]))
    ),
    "joint distribution": lambda: job("joint 3-profile", 9),
    "merged distribution": lambda: job("merged 132", 17),
    "limited merging": lambda: job("merged, up to 1", 15),
    "small merging": lambda: enumerating("Merging", 8, "132"),
    "merging": lambda: enumerating("Merging", 20, "1324"),
    "long merging": lambda: enumerating("Merging", 150, "132"),
    "all permutations": lambda: enumerating("Merging", 1000),
    "small inserting": lambda: enumerating("Inserting", 6, "132"),
    "inserting": lambda: enumerating("Inserting", 14, "1324"),
    "pruning": lambda: enumerating("Pruning", 10, pc.MeshPattern("132", [(1, 1), (2, 2)])),
    "sorting members": lambda: enumerating("Inserting", 10, "1324", action="members"),
    "listing": lambda: in_runners(
        lambda: pc.distribution(11, pc.MeshPattern("1", [(0, 0)]), within=pc.Av("1324"))
    ),
    "drawn by merging": lambda: fetching(
        numbering.numbered(meshes_of(pc.Av("132")), 60, Options())
    ),
    "drawn from a list": lambda: fetching(Listed(inputs.permutations(N, 10).astype(np.uint8))),
    # Algebra
    "product": lambda: job("product", 6),
    "dense product": lambda: job("dense product", 4),
    "product of large numbers": product_of_large_numbers,
    "lift": lambda: job("lift", 9),
    "moment of a sum": lambda: in_runners(lambda: pc.moment(1000, jobs.every_pattern(2), 8)),
    "moments of a long pattern": lambda: in_runners(
        lambda: pc.moments(99, [inputs.permutation(16)])
    ),
    "symbolic moments": lambda: in_runners(lambda: pc.moments(sympy.Symbol("n"), 5)),
    "grid": lambda: grid_densities(400, 3),
    "coarse grid": lambda: grid_densities(6, 8),
    "small moments": lambda: job("moments", 3),
    "moments": lambda: job("moments", 6),
    "rank": lambda: in_runners(lambda: pc.rank(pc.corner_trees(5), level=5)),
    "full rank": lambda: in_runners(lambda: pc.rank(pc.patterns(6), level=6)),
    "expansion": lambda: in_runners(lambda: pc.expand(SEVEN_VERTICES)),
    "morphisms": mapping_posets,
    "images": lambda: in_runners(lambda: pc.hom_to_embeddings(TWO_PARTS)),
}
