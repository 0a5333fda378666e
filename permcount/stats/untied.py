"""A measure of dependence in samples without ties, which are permutations."""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array, Ranks
from permcount.execution.options import Options
from permcount.execution.runner import INLINE, Runner
from permcount.planning.planner import plan
from permcount.planning.plans import Job, Plan
from permcount.stats.measures import Measure


class UntiedCounter(NamedTuple):
    """A plan that counts the measure's numerator, and the denominator to go with it."""

    plan: Plan
    denominator: int

    @classmethod
    def of(cls, measure: Measure, n: int, samples: int, options: Options) -> "UntiedCounter":
        """For this many samples of n points."""
        motif, denominator = measure.integer_sum(n)
        return cls(plan(Job(motif, n, samples, options.speedup)), denominator)

    def numerators(self, perms: Ranks, runner: Runner = INLINE) -> Array:
        """One for each permutation."""
        return self.plan.run(perms, runner)[:, 0]


def scatter_permutations(xs: Ranks, ys: Ranks) -> Ranks:
    """For each row, the ranks of y in order of x."""
    perms = np.empty_like(ys)
    if len(perms) == 1:  # a long row is quicker without an index for the rows
        perms[0][xs[0]] = ys[0]
    else:
        np.put_along_axis(perms, xs, ys, axis=1)
    return perms
