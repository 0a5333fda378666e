"""Print the tables of docs/performance.md, and draw its plots.

    python asv_benchmarks/report.py [SECTION ...]

Each time is the best of several warm runs. With AVX-512, some sections also time each job with
only AVX2.
"""

import contextlib
import functools
import itertools
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
from benchmarks import algebra, batch, estimates, files, memory, startup
from benchmarks.inputs import SHAPES, answers, permutation, permutations
from benchmarks.jobs import HEADLINES, JOBS, MEMORY, powers
from comparisons import peers
from timing import best, by_width, call, row, show, two_digits

import permcount as pc
from permcount.base import machine
from permcount.planning.methods import METHODS
from permcount.planning.planner import plan
from permcount.planning.plans import Job

DOCS = Path(__file__).parents[1] / "docs"

PROFILES = [
    ("inversions", 10**6),
    ("3-profile", 10**6),
    ("4-profile", 10**5),
    ("4-profile", 10**6),
    ("6-profile", 10**3),
    ("6-profile", 20_000),
    ("7-profile", 10**3),
    ("7-profile", 3000),
    ("Tree53", 10**5),
    ("Tree53", 10**6),
    ("batch k=4", 50_000),
    ("batch k=5", 50_000),
    ("batch n=20", 500_000),
    ("batch drawn", 50_000),
    ("Mallows", 50_000),
    ("Ewens", 50_000),
    ("kept ties", 10**6),
    ("pairwise", 100),
    ("pairwise, ties", 100),
]

TYPICAL = [
    ("batch k=4, long", 1000),
    ("batch k=4, long", 3000),
    ("batch k=5, long", 1000),
    ("batch k=6, pinned", 30),
    ("batch k=6, pinned", 100),
    ("batch k=7", 50),
    ("windows k=6", 50),
    ("loop of calls", 10),
    ("loop of calls", 100),
]

ADJACENCY = [
    ("vincular 1-23", 10**6),
    ("vincular 2-41-3", 10**4),
    ("vincular 2-41-3", 10**6),
    ("vincular 13-24", 10**6),
    ("vincular 2-3-14", 10**4),
    ("vincular batch", 50_000),
    ("mesh", 1000),
    ("mesh", 10**5),
    ("mesh, 4 points", 1000),
    ("consecutive k=10", 10**6),
    ("consecutive by window", 10**6),
    ("consecutive, random ties", 10**6),
    ("consecutive, omitting", 10**6),
    ("consecutive, omitting, by window", 10**6),
    ("consecutive channels", 10**6),
    ("consecutive batch", 50_000),
]

BY_POINT = [  # each with the job that it is compared to
    ("3 by point", 10**6, "3-profile"),
    ("4 by point", 10**5, "4-profile"),
    ("4 by point", 10**6, "4-profile"),
    ("5 by point", 10**4, "5-profile"),
    ("25314 by point", 10**4, "5-profile"),
    ("25314 by point", 10**5, "5-profile"),
    ("role in 2413", 10**4, "4-profile"),
    ("6 by point", 300, "6-profile"),
    ("vincular by point", 1000, "vincular 2-41-3"),
    ("error of tau*", 10**6, "tau*"),
    ("error of D", 10**6, "tau*"),
    ("error with ties", 10**5, "kept ties"),
    ("density of 6", 1000, "6-profile"),
]

CLASSES = [
    ("Av 1324", 20),
    ("Av 1324", 23),
    ("Av 25314", 16),
    ("Av 25314", 19),
    ("Av 231", 200),
    ("Av thin", 26),
    ("Av mesh", 11),
    ("Av listed", 11),
    ("Av drawn", 10**6),
    ("distribution", 13),
    ("merged 132", 18),
    ("merged 132", 21),
    ("merged, up to 1", 17),
    ("merged, jointly", 50),
]

ALGEBRA = [
    ("product", 5),
    ("product", 6),
    ("dense product", 4),
    ("lift", 9),
    ("moments", 6),
    ("fourth moment", 4),
    ("fourth moment", 5),
    ("moment of 132", 6),
    ("grid densities", 20),
    ("grid densities", 100),
    ("own grid", 10**5),
]


def timer(suite, method, *parameters):
    instance = suite()
    instance.setup(*parameters)
    return functools.partial(getattr(instance, method), *parameters)


def whole_process(suite, method, *parameters):
    """A call that runs the code of a `timeraw_` benchmark, from Python's start to its exit."""
    code = timer(suite, method, *parameters)()
    if not isinstance(code, str):
        timed, setup = code
        code = f"{setup}\n{timed}"
    return functools.partial(subprocess.run, [sys.executable, "-P", "-c", code], check=True)


def print_times(cases):
    for job, size in cases:
        row(job, f"{size:,}", *map(show, by_width(call, job, size)))


def by_point():
    for job, size, plain in BY_POINT:
        times = by_width(call, job, size)
        plain_time, *_ = by_width(call, plain, size)
        row(job, f"{size:,}", *map(show, times), plain, f"{two_digits(times[0] / plain_time)}×")


def approximations():
    targets = [(4, 10**6), (6, 1000), (6, 10**6), (6, 10**7), (7, 10**6), (8, 10**6)]
    for target, n in [*targets, ("246813579", 10**6)]:
        estimate = functools.partial(pc.approximate, permutation(n), target, rng=1)
        row(target, f"{n:,}", show(*best(estimate)))


def profiles():
    print_times(PROFILES)


def adjacency():
    print_times(ADJACENCY)


def classes():
    print_times(CLASSES)


def shapes():
    for job, n in HEADLINES:
        random, *rest = best(*(functools.partial(JOBS[job].run, permutation(n, s)) for s in SHAPES))
        row(job, f"{n:,}", *(f"{seconds / random:.1f}" for seconds in rest))


def methods():
    for k, n in itertools.product((3, 4, 5, 6), (10, 30, 100, 300, 1000, 3000, *powers(4, 6))):
        if pc.explain(n, k).seconds <= 3:
            race_methods(pc.profile, permutation(n), Job(k, n, 1, machine.cores()))


def batch_methods():
    for k, n in itertools.product(*batch.Lengths.params):
        rows = batch.Lengths.rows(k, n)
        if rows > 1:
            race_methods(pc.profile_many, permutations(rows, n), Job(k, n, rows, 1), workers=1)


def race_methods(count, data, job, **options):
    """Print the time of `auto` over that of the fastest method, of those that might be."""
    timed = {}
    for method in METHODS:
        with contextlib.suppress(ValueError):
            rival = plan(job, method)
            is_distinct = method == "auto" or method in names_in(rival)
            if is_distinct and rival.elapsed < 8 * plan(job).elapsed:
                timed[method] = functools.partial(count, data, job.target, method=method, **options)
    times = dict(zip(timed, best(*timed.values(), budget=1.0), strict=True))
    auto, winner = times.pop("auto"), min(times, key=times.get)
    chosen = ", ".join(names_in(plan(job)))
    row(job.target, f"{job.n:,}", chosen, show(auto), winner, f"{auto / times[winner]:.2f}")


def names_in(chosen):
    return sorted({leaf.method for leaf in chosen.driver.leaves()})


def exponents():
    """The 5-profile by each method that reaches large n. This takes about a quarter of an hour."""
    jobs = [f"5-profile, {method}" for method in ("strips", "pairs", "blocks")]
    sizes = [10**4, 30_000, 10**5, 300_000, 10**6]
    table = []
    for job in jobs:
        call(job, sizes[0])()
    for n in sizes:
        table.append(best(*(call(job, n) for job in jobs), least_rounds=3 if n <= 10**5 else 1))
        row(f"{n:,}", *map(show, table[-1]))
    for first in (0, 2):
        slopes = np.polyfit(np.log(sizes[first:]), np.log(table[first:]), 1)[0]
        row(f"Exponent from {sizes[first]:,}", *(f"{slope:.2f}" for slope in slopes))
    row("3,000,000", *map(show, best(call(jobs[0], 3 * 10**6), least_rounds=1)))


def batches():
    for k in (4, 5):
        one, two = best(
            *(timer(batch.Threads, "time_profiles", 50_000, k, w) for w in (1, 2)), budget=8
        )
        row(f"{k}-profiles, two threads against one", f"{one / two:.2f}×")
    (seconds,) = best(timer(batch.Sampling, "time_profiles", 10**6))
    row("sample_profiles, 10^6 rows", show(seconds))
    for pattern in ("2413", "246135"):
        (seconds,) = best(timer(batch.WholeGroup, "time_count", 9, pattern))
        row(f"{pattern} over all 9!", f"{show(seconds / math.factorial(9))} a row")


def lengths():
    from matplotlib import pyplot

    by_row, by_doubling = pyplot.subplots(2, figsize=(7, 7), sharex=True, layout="constrained")[1]
    ks, sizes = batch.Lengths.params
    for k in ks:
        times = best(*(timer(batch.Lengths, "time_profiles", k, n) for n in sizes), budget=20)
        each = np.array([t / batch.Lengths.rows(k, n) for n, t in zip(sizes, times, strict=True)])
        growth = 2 ** (np.diff(np.log(each)) / np.diff(np.log(sizes)))
        row(k, *map(show, each))
        row("growth", *map(two_digits, growth))
        by_row.loglog(sizes, each, "o-", markersize=4, label=f"k = {k}")
        by_doubling.loglog(sizes[1:], growth, "o-", markersize=4)
    by_row.set(ylabel="seconds a row")
    by_row.legend()
    by_doubling.axhline(5, color="grey", linestyle="--")
    by_doubling.set(xlabel="n", ylabel="time at n over time at n / 2")
    by_doubling.set_yticks([1, 2, 5, 10, 20, 50], labels=["1", "2", "5", "10", "20", "50"])
    for ax in (by_row, by_doubling):
        ax.grid(alpha=0.3)
    by_row.figure.savefig(DOCS / "lengths.png", dpi=100)


def typical():
    print_times(TYPICAL)


def pvalues():
    for levels, n in ((5, 40), (2, 1000)):
        data = answers((n, 100), levels)
        for test, arguments in ((pc.stats.tau_star, data.T[:2]), (pc.stats.pairwise, [data])):
            kept = functools.partial(test, *arguments, ties="keep")
            times = best(kept, functools.partial(kept, null="limit"))
            row(test.__name__, levels, f"{n:,}", *map(show, times))


def symbolic():
    print_times(ALGEBRA)
    calls = {
        f"expand, {s}": timer(algebra.Expand, "time_expand", 8, s) for s in algebra.Expand.params[1]
    }
    calls |= {f"rank, up to {k}": timer(algebra.Rank, "time_rank", k) for k in (5, 6)}
    for name, seconds in zip(calls, best(*calls.values()), strict=True):
        row(name, show(seconds))


def forecasts():
    for case in estimates.ESTIMATED:
        expected, taken = estimates.estimate_and_time(estimates.warm(*case))
        row(case[0], f"{case[1]:,}", show(expected), show(taken), f"{expected / taken:.2f}")
    for case in estimates.WATCHED:
        row(f"bar, {case[0]}", f"{case[1]:,}", f"{estimates.bar_factor(estimates.warm(*case)):.2f}")


def peaks():
    for case in MEMORY:
        memory.warm_up(*case)
        row(case[0], f"{case[1]:,}", f"{memory.bytes_a_point(*case):.0f}")


def reading():
    for case in files.CASES:
        suite = files.Files()
        suite.setup(case)
        ours, theirs = best(lambda: suite.time_command(case), lambda: suite.time_loadtxt(case))  # noqa: B023
        size, peak = suite.path.stat().st_size, suite.track_memory(case)
        row(
            case[0],
            f"{case[1]:,}",
            f"{size / 1e6:.0f} MB",
            show(ours),
            show(theirs),
            f"{theirs / ours:.2f}×",
            f"{peak:.1f}",
        )
        suite.teardown(case)


def starts():
    names = ["numba_unit", "import", "first_call_cached", "first_call_empty_cache"]
    times = best(*(whole_process(startup.Startup, f"timeraw_{name}") for name in names))
    for name, seconds in zip(names, times, strict=True):
        row(name, show(seconds))
    times = best(*(whole_process(startup.Bases, "timeraw_process", k) for k in (4, 6, 7)))
    for k, seconds in zip((4, 6, 7), times, strict=True):
        row(f"{k}-profile, cached", show(seconds))


def doubling():
    for k, sizes in (
        (6, (1000, 1875, 3750, 7500, 15_000, 30_000)),
        (7, (1250, 2500, 5000, 10_000)),
    ):
        times = [best(call(f"{k}-profile", n), budget=0)[0] for n in sizes]
        row(k, *(f"{n:,}: {show(t)}" for n, t in zip(sizes, times, strict=True)))


def scaling():
    from matplotlib import pyplot

    ax = pyplot.subplots(figsize=(8, 5), layout="constrained")[1]
    lasts = {"3-profile": 7, "4-profile": 6, "Tree53": 6, "5-profile": 5.5, "6-profile": 4}
    lasts |= {"7-profile": 4, "5-profile, blocks": 5}
    lasts |= {"kendalltau": 7, "textbook 3214": 5, "Permuta 4-profile": 2}
    for name, last in lasts.items():
        sizes = np.round(10 ** np.arange(1, last + 0.1, 0.5)).astype(int).tolist()
        times = [best(call(name, n), budget=0.5)[0] for n in sizes]
        exponent = np.polyfit(np.log(sizes[-3:]), np.log(times[-3:]), 1)[0]
        ax.loglog(
            sizes,
            times,
            "o-" if name in JOBS else "x--",
            markersize=4,
            label=f"{name}: {exponent:.2f}",
        )
    ax.set(xlabel="n", ylabel="seconds")
    ax.grid(alpha=0.3)
    ax.legend(title="exponent over the last decade", loc="upper left", bbox_to_anchor=(1, 1))
    ax.figure.savefig(DOCS / "scaling.png", dpi=100)


if __name__ == "__main__":
    every = (
        peers,
        profiles,
        by_point,
        approximations,
        adjacency,
        classes,
        shapes,
        methods,
        batch_methods,
        exponents,
        forecasts,
        batches,
        lengths,
        typical,
        pvalues,
        symbolic,
        peaks,
        reading,
        starts,
        doubling,
        scaling,
    )
    sections = {section.__name__: section for section in every}
    for section in sys.argv[1:] or sections:
        print(f"\n{section}")
        sections[section]()
