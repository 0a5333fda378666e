"""Jobs that other programs do too.

A peer that is not on PyPI has no entry, and its job is listed for permcount's time alone.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from benchmarks import jobs
from benchmarks.inputs import answers, float_pairs, permutations, series
from benchmarks.jobs import JOBS, YARDSTICKS, Job
from scipy.stats import kendalltau
from timing import best, by_width, row, show

import permcount as pc


class Comparison(NamedTuple):
    job: Job
    peers: dict
    """Each peer's function, which takes the job's input and must give its answer."""


def kendall_by_inversions(xy):
    inversions = pc.count(pc.from_xy(*xy), "21")
    return 1 - 2 * inversions / math.comb(xy.shape[1], 2)


def tree_in_one_word(perm):
    """The textbook's count wraps, so only the last 64 bits can be compared."""
    return JOBS["corner tree"].run(perm) % 2**64


def textbook_tree(perm):
    return int(YARDSTICKS["textbook tree"].run(perm).sum()) % 2**64


def distribution(pattern):
    return Comparison(Job(lambda n: pc.distribution(n, pattern), (11,), int), {})


def avoiders(patterns, small_sizes, large_sizes):
    """Permuta reaches only the small sizes."""
    ours = jobs.avoiders(*patterns)
    permuta = {"Permuta": jobs.permuta_avoiders(*patterns)}
    name = f"Av({', '.join(patterns)})"
    return {
        name: Comparison(Job(ours, small_sizes, int), permuta),
        f"{name}, larger": Comparison(Job(ours, large_sizes, int), {}),
    }


def entropy(k, *sizes):
    peers = {"antropy": jobs.antropy_entropy(k), "ordpy": jobs.ordpy_entropy(k)}
    return Comparison(Job(jobs.entropy(k), sizes, series), peers)


def beside(name, size, yardstick):
    """A job and a yardstick of the asv suite."""
    return Comparison(JOBS[name]._replace(sizes=(size,)), {yardstick: YARDSTICKS[yardstick].run})


COMPARISONS = {
    "3-profile": Comparison(Job(jobs.profile(3), (10**5,)), {}),
    "4-profile": Comparison(Job(jobs.profile(4), (2000,)), {}),
    "5-profile": Comparison(Job(jobs.profile(5), (30,)), {}),
    "corner tree": Comparison(
        Job(tree_in_one_word, (10**6,)),
        {"textbook": textbook_tree},
    ),
    "3214": Comparison(Job(jobs.count("3214"), (10**5,)), {"textbook": jobs.textbook_3214}),
    "3214 in a batch": Comparison(
        Job(lambda perms: pc.count_many(perms, "3214"), (50_000,), permutations),
        {"textbook": YARDSTICKS["textbook 3214 on each"].run},
    ),
    "short 4-profile": Comparison(
        Job(jobs.profile(4), (100,)), {"Permuta": jobs.permuta_profile(4)}
    ),
    "short 5-profile": Comparison(
        Job(jobs.profile(5), (50,)), {"Permuta": jobs.permuta_profile(5)}
    ),
    "231": Comparison(Job(jobs.count("231"), (10, 5)), {"Permuta": jobs.permuta_count("231")}),
    "1-23": beside("vincular 1-23", 100, "Permuta 1-23"),
    "2-41-3": beside("vincular 2-41-3", 100, "Permuta 2-41-3"),
    "mesh": beside("mesh", 100, "Permuta mesh"),
    **{f"distribution of {p}": distribution(p) for p in ("231", "2413", "24531", "246531")},
    **avoiders(["1324"], (5, 10), (14,)),
    **avoiders(["25314"], (9,), (13,)),
    **avoiders(jobs.THIN, (14,), (20, 24)),
    "Kendall's tau": Comparison(
        Job(kendall_by_inversions, (10**6,), float_pairs),
        {"SciPy": lambda xy: kendalltau(*xy).statistic},
    ),
    "tau*": Comparison(JOBS["tau*"]._replace(sizes=(10**6,)), {}),
    "tau*, 100 levels": Comparison(
        Job(jobs.kept_ties, (20_000,), lambda n: answers((2, n), 100)), {}
    ),
    "entropy, k = 3": entropy(3, 100, 1000, 10**6),
    **{f"entropy, k = {k}": entropy(k, 10**6) for k in range(4, 8)},
}


def our_call(name, size):
    job = COMPARISONS[name].job
    return functools.partial(job.run, job.make(size))


def check_equal(ours, theirs):
    """Counts must be equal, and floats agree to twelve places."""
    if isinstance(ours, float):
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-12)
    else:
        np.testing.assert_array_equal(ours, theirs)


def peers():
    for name, (job, others) in COMPARISONS.items():
        for size in job.sizes:
            data = job.make(size)
            cells = list(map(show, by_width(our_call, name, size)))
            for peer, run in others.items():
                check_equal(job.run(data), run(data))
                cells += [peer, show(*best(functools.partial(run, data)))]
            row(name, f"{size:,}", *cells)
