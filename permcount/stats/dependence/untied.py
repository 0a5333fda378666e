"""A measure of dependence in samples without ties, which are permutations."""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array, Ranks
from permcount.execution.options import Options
from permcount.execution.runner import INLINE, Runner
from permcount.planning.planner import plan
from permcount.planning.plans import Job, Plan
from permcount.stats.dependence.measures import Measure

_POINTS_AT_ONCE = 2**15


class UntiedCounter(NamedTuple):
    """A plan that counts the measure's numerator, and the denominator to go with it."""

    plan: Plan
    denominator: int

    @classmethod
    def of(cls, measure: Measure, n: int, samples: int, options: Options) -> "UntiedCounter":
        """Plan the count for this many samples of n points."""
        motif, denominator = measure.integer_sum(n)
        return cls(plan(Job(motif, n, samples, options.speedup)), denominator)

    def numerators(self, perms: Ranks, runner: Runner = INLINE) -> Array:
        return self.plan.run(perms, runner)[:, 0]


def scatter_permutations(xs: Ranks, ys: Ranks) -> Ranks:
    """For each row, the ranks of y in order of x."""
    perms = np.empty_like(ys)
    if len(perms) > 1:
        np.put_along_axis(perms, xs, ys, axis=1)
        return perms
    # NumPy is quickest with indices of its own width, and a few of those stay in cache.
    for start in range(0, perms.shape[1], _POINTS_AT_ONCE):
        part = slice(start, start + _POINTS_AT_ONCE)
        perms[0][xs[0, part].astype(np.intp)] = ys[0, part]
    return perms
