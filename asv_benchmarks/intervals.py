"""Print how often the estimates' 95% intervals hold the truth. docs/estimates.md has a summary.

    python asv_benchmarks/intervals.py [TRIALS] [WORD ...]     only the rows with a WORD

A cell has the percentage of seeded samples that `confidence_interval` covers. In brackets is that
of the plain interval: the value, plus or minus 1.96 standard errors. The truth is the value in one
sample of four million points, or 0 for a measure of dependence under independence.
"""

import functools
import itertools
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import permcount as pc
from permcount import stats

SIZES = (30, 100, 300, 1000)
TRUTH_POINTS = 4_000_000


def normal(correlation, rng, n):
    x, noise = rng.normal(size=(2, n))
    return x, correlation * x + (1 - correlation**2) ** 0.5 * noise


def parabola(rng, n):
    x, noise = rng.normal(size=(2, n))
    return x, x**2 + noise


def circle(rng, n):
    angle = rng.uniform(0, 2 * np.pi, n)
    return np.array([np.cos(angle), np.sin(angle)]) + rng.normal(0, 0.2, (2, n))


LAWS = {f"r = {r}": functools.partial(normal, r) for r in (0, 0.1, 0.3, 0.7, 0.95)}
LAWS |= {"parabola": parabola, "circle": circle}
TIES = {
    "": lambda values: values,
    ", rounded": lambda values: np.round(2 * values),
    ", binary": lambda values: values > 0.5,
    ", rare": lambda values: values > 1.88,  # 3% of a normal variable
}
MEASURES = {"τ*": stats.tau_star, "D": stats.hoeffding_d, "R": stats.blum_kiefer_rosenblatt}
PATTERNS = ("321", "2413")
ROWS = [
    *itertools.product(["τ*"], TIES),
    *itertools.product(["D"], ("", ", rounded", ", binary")),
    *itertools.product(("R", *PATTERNS), [""]),
]


def estimate(name, x, y):
    if name in PATTERNS:
        return stats.estimate_density(pc.from_xy(x, y), name, workers=1)
    ties = "raise" if name == "R" else "keep"
    return stats.estimate_dependence(x, y, MEASURES[name], ties=ties, workers=1)


def truth(name, law, x, y):
    if name in PATTERNS:
        return pc.approximate(pc.from_xy(x, y), name, rtol=0.0005, rng=0, workers=1).value
    if law == "r = 0":
        return 0
    ties = "raise" if name == "R" else "keep"
    shuffles = 1 if name == "D" else None  # only the statistic is wanted
    return MEASURES[name](x, y, ties=ties, n_resamples=shuffles, workers=1).statistic


def simulate(trials, name, ties, law):
    """One line of the table."""
    rng = np.random.default_rng(list(f"{name}{ties}{law}".encode()))

    def draw(n):
        return map(TIES[ties], LAWS[law](rng, n))

    true = truth(name, law, *draw(TRUTH_POINTS))
    cells = []
    for n in SIZES:
        found = [estimate(name, *draw(n)) for _ in range(trials)]
        intervals = (each.confidence_interval() for each in found)
        covered = np.mean([low <= true <= high for low, high in intervals])
        plain = np.mean([abs(each.value - true) <= 1.96 * each.standard_error for each in found])
        cells.append(f"{100 * covered:.1f} ({100 * plain:.1f})")
    return f"| {name}{ties} | {law} | {' | '.join(cells)} |"


def main(trials="2000", *words):
    rows = [row for row in ROWS if not words or any(word in "".join(row) for word in words)]
    lines = [(*row, law) for row in rows for law in LAWS]
    print(f"| Estimate | Law | {' | '.join(f'n = {n:,}' for n in SIZES)} |")
    print(f"|---|---|{'--:|' * len(SIZES)}")
    with ProcessPoolExecutor() as pool:
        for line in pool.map(functools.partial(simulate, int(trials)), *zip(*lines, strict=True)):
            print(line, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
