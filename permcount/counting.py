"""Counting one motif in one permutation."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from permcount.algebra.motifs import Motif, read_motif
from permcount.algebra.pattern_sum import PatternSum, Rational, terms_of
from permcount.base.aliases import Array, MethodName, PermutationLike, Ranks
from permcount.base.arguments import one_of, read_int
from permcount.base.errors import BadValueError, Option
from permcount.execution.options import Options
from permcount.execution.runner import INLINE
from permcount.execution.work import DAY, Memory, TooLong, Work
from permcount.methods.corner.driver import Corner, Roots
from permcount.methods.corner.recursion import root_program
from permcount.methods.corner.west import West
from permcount.planning import offers, pinning
from permcount.planning.methods import METHODS
from permcount.planning.planner import plan
from permcount.planning.plans import Job, Plan, Target
from permcount.reading.permutations import rank_perm
from permcount.reading.ranking import LONG
from permcount.reading.values import Values, read_values
from permcount.structures.corner_tree import CornerTree
from permcount.structures.tree53 import Tree53


class TypeCounts(NamedTuple):
    """The occurrences of a `Tree53`, split as the block algorithm splits them."""

    type_a: int
    type_b_not_a: int
    neither: int


def count(
    perm: PermutationLike,
    motif: Motif,
    *,
    method: MethodName = "auto",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> Rational:
    """Count a pattern's occurrences, or a tree's or poset's homomorphisms, exactly.

    Parameters
    ----------
    perm : sequence, array or str
        Distinct comparable values, read by their relative order.
    motif : pattern, MeshPattern, CornerTree, SNPolytree, Tree53, DoublePoset or PatternSum
        What to count. Permuta's mesh patterns will do as they are.
    method : str
        The kernel: "corner", "west", "blocks", "pairs", "strips", "cycles", "lanes", "pinned",
        "vincular", "mesh" or "brute". "auto" takes the cheapest. One that cannot do the job is an
        error, which lists those that can.
    workers : int, optional
        The number of threads. By default, the cores that this process may use, on jobs that gain.
    executor : concurrent.futures.Executor, optional
        Runs the ranges of the work, such as Dask's ``client.get_executor()``.
    progress : bool, optional
        By default, a bar appears on a terminal or in a notebook after two seconds, and a passing
        line says when a kernel is compiling. True always shows the bar, and False shows neither.
    max_seconds : float or None
        Refuse a call that is estimated to take longer, with all its rows; a day by default. An
        enumeration that runs longer stops with the same error. None lifts the guard.

    Returns
    -------
    int or fractions.Fraction
        A fraction only where the coefficients of a `PatternSum` leave one. A permutation shorter
        than the pattern counts zero, and the empty pattern counts one.

    Examples
    --------
    >>> count("25314", "2413")
    1
    >>> count("231546", CornerTree("SE(NE, NW)"))
    13
    """
    options = Options(workers, executor, progress, max_seconds)
    motif = read_motif(motif, "use profile for all of one size, or a PatternSum for their total")
    return run_once(perm, motif, method, options)[1].item(0)


def run_once(perm: Any, target: Target, method: str, options: Options) -> tuple[int, Array]:
    """Count a motif or a profile in one permutation. Return its length, and a row of counts."""
    values = read_values(perm)
    n = len(values.keys)
    try:
        chosen = plan(Job(target, n, 1, options.speedup, options.limit), method)
        return n, run_plan(chosen, values, options)
    except TooLong as error:
        raise with_estimate_advice(error, target, method, Option("approximate")) from None


def with_estimate_advice(
    error: TooLong, target: Target, method: str, approximate: Option
) -> TooLong:
    """The refusal of a count, which also names `approximate` if the target has a density.

    If the caller chose the method, another might be quick, so the refusal stays as it is.
    """
    is_one_size = isinstance(target, PatternSum) and len(set(map(len, terms_of(target)))) == 1
    has_density = isinstance(target, int) or is_one_size
    if method != "auto" or not has_density:
        return error
    densities = "densities" if isinstance(target, int) else "density"
    return error.advising(
        ("use ", approximate, f" to estimate the {densities} from random subsets")
    )


def run_plan(chosen: Plan, values: Values, options: Options) -> Array:
    """Rank one permutation and run a plan on it, unless the job is too big."""
    if chosen.is_instant and not options.needs_runner:
        return chosen.run(rank_perm(values), INLINE)
    perms = _rank_unless_refused(values, chosen.alone, options)
    with options.start(chosen.alone) as runner:
        return chosen.run(perms, runner)


def _rank_unless_refused(values: Values, work: Work, options: Options) -> Ranks:
    """Rank the values, after checking the job's limits: a long permutation is costly to rank."""
    n = len(values.keys)
    if n >= LONG:
        options.check(work.after(Work(0, 0, Memory(4 * n))))
    return rank_perm(values)


def count_by_root(
    perm: PermutationLike,
    corner_tree: CornerTree,
    *,
    method: MethodName = "auto",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> Array:
    """The paper's vertex function: a tree's occurrences, by the position of the root.

    Parameters
    ----------
    perm : sequence, array or str
    corner_tree : CornerTree
    method : {"auto", "corner", "west"}
        The paper's Algorithm 1, or its Algorithm 2 for trees of NW and SW edges.
    workers, executor, progress, max_seconds
        As in `count`.

    Returns
    -------
    ndarray
        int64 if the largest count possible for these sizes fits, and Python ints otherwise.

    Examples
    --------
    >>> count_by_root("34251", CornerTree("NW"))
    array([0, 0, 2, 0, 4])
    """
    options = Options(workers, executor, progress, max_seconds)
    _require(corner_tree, CornerTree, "counting by root", "SE(NE, NW)")
    working = ["auto", "corner"]
    if offers.west_driver(corner_tree) is not None:
        working.append("west")
    if one_of(method, "method", METHODS) not in working:
        raise BadValueError(
            (Option("method", method), " cannot count this tree by root"),
            (
                ("use ", Option("method", "auto", "corner")),
                ", or 'west' for a pure-west tree, with only NW and SW edges",
            ),
        )
    flat = corner_tree.compile()
    driver = West(flat) if method == "west" else Corner(root_program(flat), corner_tree.size)
    values = read_values(perm)
    n = len(values.keys)
    if n == 0:
        return np.zeros(0, np.int64)
    roots = Roots(driver, corner_tree.size, n)
    perms = _rank_unless_refused(values, roots.work, options)
    with options.start(roots.work) as runner:
        return roots.run(perms, runner)


def count_by_type(
    perm: PermutationLike,
    tree53: Tree53,
    block_size: int | None = None,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> TypeCounts:
    """The block algorithm's three types of occurrence, which add up to `count`.

    In type A, MN and MAX lie in different blocks of values. In type B, ME and MAX lie in
    different blocks of positions.

    Parameters
    ----------
    perm : sequence, array or str
    tree53 : Tree53
    block_size : int, optional
        Any positive size. By default 4.5·n^(1/3), rounded, which is near the fastest.
    workers, executor, progress, max_seconds
        As in `count`.

    Returns
    -------
    TypeCounts
        The named tuple ``(type_a, type_b_not_a, neither)``.

    Examples
    --------
    >>> count_by_type("7 10 3 1 9 8 5 4 2 6", Tree53("NW"), block_size=2)
    TypeCounts(type_a=8, type_b_not_a=4, neither=1)
    """
    options = Options(workers, executor, progress, max_seconds)
    _require(tree53, Tree53, "count_by_type", "NW(NW), SW")
    m = None if block_size is None else read_int(block_size, "block_size", 1)
    values = read_values(perm)
    n = len(values.keys)
    if n == 0:
        return TypeCounts(0, 0, 0)
    driver = pinning.tree53(tree53.compile())
    # The types depend on the block size, so the default must not follow the driver's tuning.
    m = min(n, m or round(4.5 * n ** (1 / 3)))
    work = Work(driver.seconds(n, True, m), driver.serial(n, True), driver.memory(n, True, m))
    perms = _rank_unless_refused(values, work, options)
    with options.start(work) as runner:
        return TypeCounts(*driver.by_type(perms, runner, True, m)[0, 0])


def _require(value: Any, kind: type, caller: str, example: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(
            f"{caller} takes a {kind.__name__}, such as {kind.__name__}({example!r}), "
            f"not {type(value).__name__}"
        )
