"""Print how well the standard errors of `approximate` fit its real errors, for docs/estimates.md.

    python asv_benchmarks/approximation.py [SEEDS]

Each row compares seeded approximations of one permutation with its exact profile. It has the
percentage of the 95% intervals that hold the exact density, and the root mean square of the real
errors over the standard ones. Both are over the patterns that occur. A second table has the
same for two patterns of nine points in the random permutation.
"""

import itertools
import math
import sys

import numpy as np
from benchmarks.inputs import permutation

import permcount as pc

N = 10_000
SIZES = (4, 6)
LONG_PATTERNS = ("123456789", "321987456")
RTOLS = (0.01, 0.1)


def nearly_sorted(swaps):
    perm = np.arange(N)
    places = permutation(N)[: 2 * swaps]
    perm[places] = places[::-1]
    return perm


PERMS = {shape: permutation(N, shape) for shape in ("random", "layered", "grid")}
PERMS |= {f"sorted but for {swaps} swaps": nearly_sorted(swaps) for swaps in (100, 2)}


def compare(perm, target, seeds, rtol=0.01):
    """The two cells for a profile or a pattern."""
    if isinstance(target, int):
        exact = pc.profile(perm, target).densities
    else:
        exact = np.array([pc.count(perm, target) / math.comb(N, len(target))])
    found = [pc.approximate(perm, target, rtol=rtol, rng=seed) for seed in range(seeds)]
    intervals = (each.confidence_interval() for each in found)
    covered = np.array([(low <= exact) & (exact <= high) for low, high in intervals])
    scores = np.array([(each.value - exact) / each.standard_error for each in found])
    occurs = exact > 0
    ratio = np.sqrt(np.square(scores[:, occurs]).mean())
    return f"{100 * covered[:, occurs].mean():.1f}", f"{ratio:.2f}"


def main(seeds="200"):
    print(f"| Permutation | {' | '.join(f'k = {k}: covered | ratio' for k in SIZES)} |")
    print(f"|---|{'--:|--:|' * len(SIZES)}")
    for name, perm in PERMS.items():
        cells = itertools.chain(*(compare(perm, k, int(seeds)) for k in SIZES))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print(f"\n| Pattern | {' | '.join(f'rtol = {rtol}: covered | ratio' for rtol in RTOLS)} |")
    print(f"|---|{'--:|--:|' * len(RTOLS)}")
    for pattern in LONG_PATTERNS:
        found = (compare(PERMS["random"], pattern, int(seeds), rtol) for rtol in RTOLS)
        print(f"| {pattern} | {' | '.join(itertools.chain(*found))} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
