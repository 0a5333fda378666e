"""`explain`: which kernel a count would use, and how long it would take."""

from __future__ import annotations

import numbers
from dataclasses import dataclass

from permcount.algebra.motifs import Motif, read_motif
from permcount.base.aliases import MethodName
from permcount.base.arguments import is_integer, read_int
from permcount.base.printing import printable
from permcount.execution.options import Options
from permcount.execution.work import DAY, duration
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from permcount.reading.values import MAX_POINTS
from permcount.structures.patterns import profile_size


@dataclass(frozen=True, repr=False)
class Explanation:
    """The costliest kernel of a plan, its complexity, and the plan's rough wall time."""

    method: str
    complexity: str
    seconds: float

    def __repr__(self) -> str:
        refusal = "; refused unless you pass max_seconds=None" if self.seconds > DAY else ""
        complexity = printable(self.complexity)
        return f"{self.method}: {complexity}, about {duration(self.seconds)}{refusal}"


def explain(
    n: int, motif_or_k: Motif | int, *, method: MethodName = "auto", workers: int | None = None
) -> Explanation:
    """Say which kernel would run, its complexity, and roughly how long it would take.

    Parameters
    ----------
    n : int
        The length of the permutation.
    motif_or_k : motif or int
        What `count` would count, or the k of a `profile`.
    method, workers
        As in `count`.

    Returns
    -------
    Explanation
        With the attributes `method`, `complexity` and `seconds`. The time leaves out
        compiling, which happens once.

    Examples
    --------
    >>> explain(10**6, 4)
    cycles: Õ(n^(3/2)), about ...
    >>> explain(10**6, "2143").method
    'corner'
    """
    n = read_int(n, "n", 0, MAX_POINTS)
    speedup = Options(workers).speedup
    is_size = isinstance(motif_or_k, numbers.Number) or is_integer(motif_or_k)
    target = profile_size(motif_or_k) if is_size else read_motif(motif_or_k)
    chosen = plan(Job(target, n, 1, speedup), method)
    leaf = max(chosen.driver.leaves(), key=lambda leaf: leaf.exponent, default=None)
    if leaf is None:  # a polynomial in n
        return Explanation("corner", "O(1)", chosen.elapsed)
    return Explanation(leaf.method, leaf.complexity, chosen.elapsed)
