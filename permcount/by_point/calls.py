"""The public calls that count by point."""

from __future__ import annotations

import math
from concurrent.futures import Executor

import numpy as np

from permcount.algebra.motifs import Motif, MotifObject, read_motif
from permcount.algebra.pattern_sum import PatternSum, terms_of
from permcount.algebra.terms import denominator_of
from permcount.base.aliases import Array, PermutationLike
from permcount.base.arguments import read_int
from permcount.base.errors import BadValueError, Option
from permcount.batch.running import WideCounts
from permcount.by_point.ways import plan_by_point
from permcount.counting import run_plan
from permcount.execution.options import Options
from permcount.execution.work import DAY
from permcount.planning.plans import Job, Plan, Target
from permcount.reading.permutations import rank_perm
from permcount.reading.values import Values, read_values
from permcount.structures.patterns import profile_size


def count_by_point(
    perm: PermutationLike,
    motif: Motif,
    *,
    role: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> Array:
    """For each position, the occurrences of a motif that use the point there, exactly.

    Motifs of up to 3 points take O(n log n), of 4 points Õ(n^(3/2)), and of 5 points O(n²). Most
    larger ones take a search, or a count without each point in turn. A vincular or mesh pattern
    always takes a search.

    Parameters
    ----------
    perm : sequence, array or str
    motif : pattern, MeshPattern, CornerTree, SNPolytree, Tree53, DoublePoset or PatternSum
        A map of a tree or poset that hits a point twice counts once there.
    role : int, optional
        Count only the occurrences in which the point is the motif's point number `role`. That is
        its position in a pattern, from 0, or the number of a vertex. Roles take O(n log n) up to
        3 points and in a corner tree, O(n²) for 4 points, and otherwise a search.
    workers, executor, progress, max_seconds
        As in `count`.

    Returns
    -------
    ndarray of shape (n,)
        int64 if the largest possible count fits, and Python numbers otherwise.

    Examples
    --------
    >>> count_by_point("25314", "132")
    array([2, 2, 1, 0, 1])
    >>> count_by_point("25314", "132", role=2)
    array([0, 0, 1, 0, 1])
    """
    options = Options(workers, executor, progress, max_seconds)
    motif = read_motif(motif, "use profile_by_point for all of one size, or take each in turn")
    role = None if role is None else read_role(role, motif)
    return run_by_point(read_values(perm), motif, role, options)[:, 0]


def profile_by_point(
    perm: PermutationLike,
    k: int,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> Array:
    """`count_by_point` for every pattern of size `k`.

    Parameters
    ----------
    perm : sequence, array or str
    k : int
        Up to 8. From 6 on, it takes a profile without each point in turn.
    workers, executor, progress, max_seconds
        As in `count`.

    Returns
    -------
    ndarray of shape (n, k!)
        The columns are ``patterns(k)``, and each adds up to k times the pattern's count. It holds
        int64 if C(n - 1, k - 1) fits, and Python ints otherwise.

    Examples
    --------
    >>> profile_by_point("132", 2)
    array([[2, 0],
           [1, 1],
           [1, 1]])
    """
    options = Options(workers, executor, progress, max_seconds)
    k = profile_size(k)
    return run_by_point(read_values(perm), k, None, options)


def run_by_point(values: Values, target: Target, role: int | None, options: Options) -> Array:
    """Count a motif or a profile at each point of one permutation, in a row for each point."""
    n = len(values.keys)
    if chosen := _plan_unless_empty(n, target, role, options):
        counts = run_plan(chosen, values, options)
        return counts.view(WideCounts) if counts.dtype == object else counts
    rank_perm(values)
    has_fractions = isinstance(target, PatternSum) and denominator_of(terms_of(target)) > 1
    width = math.factorial(target) if isinstance(target, int) else 1
    return np.zeros((n, width), object if has_fractions else np.int64)


def check_by_point(n: int, target: Target, role: int | None, options: Options) -> None:
    """Refuse a count by point that is too big, before its permutation is made."""
    if chosen := _plan_unless_empty(n, target, role, options):
        options.check(chosen.alone)


def _plan_unless_empty(n: int, target: Target, role: int | None, options: Options) -> Plan | None:
    """The plan for a count by point, or None if the permutation or the target has no points."""
    job = Job(target, n, 1, options.speedup, options.limit)
    return plan_by_point(job, role) if n and job.size else None


def read_role(role: object, motif: MotifObject) -> int:
    """Check that the motif has a point with this number. In a sum, every pattern must have it."""
    size, owner = motif.size, "the motif"
    if isinstance(motif, PatternSum) and len(motif) > 1:
        size = min(filter(None, map(len, terms_of(motif))))
        owner = "the sum's smallest pattern"
    any_role = "leave out ", Option("role"), " to count the point in any role"
    if not size:
        raise BadValueError("the motif has no points, and so no roles", any_role)
    advice = f"roles number the points of {owner} from 0; ", any_role
    return read_int(role, "role", 0, size - 1, advice)
