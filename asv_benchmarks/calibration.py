"""Print how often the default tests reject independent data. docs/independence.md has a summary.

    python asv_benchmarks/calibration.py [SECONDS_A_CELL]

A cell has the percentages rejected at 5%, 1% and 0.1%, and then its number of samples. The samples
are seeded, and a cell takes as many of them as its time allows. The script exits with 1 if a rate
is above its level by more than sampling error.
"""

import functools
import itertools
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.stats import binom

from permcount import stats

LEVELS = np.array([0.05, 0.01, 0.001])
SIZES = (4, 8, 15, 30, 50, 100, 300, 500, 1000)
DATA = {
    "Continuous": lambda rng, shape: rng.normal(size=shape),
    "Rounded": lambda rng, shape: rng.normal(size=shape).round(1),
    "Five levels": lambda rng, shape: rng.integers(5, size=shape),
    "Binary": lambda rng, shape: rng.integers(2, size=shape),
    "Rare events": lambda rng, shape: rng.random(shape) < 0.05,
}
LEAST_TRIALS, MOST_TRIALS = 8000, 100_000
FALSE_ALARM = 0.05
"""The chance that exact tests would fail this check, in any of the cells."""


def singly(test, ties, draw, n, rng):
    """The p-values of a thousand samples."""
    # Only random ties need `rng`. Otherwise it is left out, as by default.
    options = {"ties": ties, "rng": rng if ties == "random" else None, "workers": 1}
    return [test(*draw(rng, (2, n)), **options).pvalue for _ in range(1000)]


def as_a_table(draw, n, rng):
    """The p-values of all the pairs among 64 columns."""
    pvalues = stats.pairwise(draw(rng, (n, 64)), ties="keep", workers=1).pvalue
    return pvalues[np.triu_indices(64, 1)].tolist()


TESTS = {  # each with the least n that it takes
    "τ*": (functools.partial(singly, stats.tau_star, "keep"), 4),
    "D": (functools.partial(singly, stats.hoeffding_d, "keep"), 5),
    "R": (functools.partial(singly, stats.blum_kiefer_rosenblatt, "random"), 5),
    "`pairwise`": (as_a_table, 4),
}
CELLS = list(itertools.product(DATA, SIZES, TESTS))


def simulate(seconds, number):
    """A cell's trials, and its rejections at each level."""
    data, n, test = CELLS[number]
    more_pvalues, least_n = TESTS[test]
    if n < least_n:
        return 0, np.zeros(len(LEVELS), int)
    rng = np.random.default_rng(number)
    deadline = time.process_time() + seconds
    pvalues = []
    while len(pvalues) < MOST_TRIALS:
        pvalues += more_pvalues(DATA[data], n, rng)
        if len(pvalues) >= LEAST_TRIALS and time.process_time() > deadline:
            break
    return len(pvalues), (np.array(pvalues)[:, None] <= LEVELS).sum(axis=0)


def show(trials, rejections):
    if not trials:
        return ""
    five, one, tenth = 100 * rejections / trials
    return f"{five:.1f}, {one:.2f}, {tenth:.2f} ({trials // 1000}k)"


def main(seconds=8):
    print("| Data | n | " + " | ".join(TESTS) + " |")
    print("|---|--:|" + "--:|" * len(TESTS))
    chances = {}
    with ProcessPoolExecutor() as pool:
        results = pool.map(functools.partial(simulate, float(seconds)), range(len(CELLS)))
        for data, n in itertools.product(DATA, SIZES):
            row = list(itertools.islice(results, len(TESTS)))
            print(
                f"| {data} | {n:,} | " + " | ".join(show(*cell) for cell in row) + " |", flush=True
            )
            for test, (trials, rejections) in zip(TESTS, row, strict=True):
                if not trials:
                    continue
                tails = binom.sf(rejections - 1, trials, LEVELS)
                for level, chance in zip(LEVELS.tolist(), tails, strict=True):
                    chances[data, n, test, level] = chance
    worst = min(chances, key=chances.get)
    print(f"\nOf {len(chances)} rates, the furthest above its level is {worst}.")
    print(f"An exact test would reject as often with chance {chances[worst]:.2g}.")
    return 1 if chances[worst] < FALSE_ALARM / len(chances) else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
