"""Everything that can be counted, and the patterns that it counts."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from permcount.algebra import prices
from permcount.algebra.pattern_sum import PatternSum, sum_of
from permcount.algebra.surjections_kernel import SCRATCH_ROWS, count_surjections
from permcount.base.aliases import Array, PermutationLike
from permcount.base.errors import BadValueError, Text
from permcount.base.machine import check_memory
from permcount.execution.options import Options
from permcount.execution.work import DAY
from permcount.reading.shapes import collect
from permcount.structures import mesh_pattern
from permcount.structures.corner_tree import CornerTree
from permcount.structures.double_poset import DoublePoset, orders_of
from permcount.structures.mesh_pattern import MeshLike, MeshPattern
from permcount.structures.patterns import EACH_IN_TURN, all_patterns, read_pattern
from permcount.structures.sn_polytree import SNPolytree
from permcount.structures.tree53 import Tree53

Structure = CornerTree | SNPolytree | Tree53 | DoublePoset
ClassicalMotif = Structure | PatternSum
"""A motif that counts a finite sum of classical patterns."""
MotifObject = ClassicalMotif | MeshPattern
"""A motif once it is read. A `MeshPattern` then has some shading."""
Motif: TypeAlias = PermutationLike | MotifObject | MeshLike
"""A pattern in any spelling, a mesh pattern, a tree, a double poset or a sum of patterns."""
PosetLike: TypeAlias = PermutationLike | Structure
"""A double poset, or a tree or a permutation that stands for one."""

MAX_EXPANSION = 9
QUICK_EXPANSION = 7
"""Up to this many vertices, an expansion takes too little time to need a guard."""
_TERM_BYTES = 400


def read_motif(motif: Any, for_lists: Text = EACH_IN_TURN) -> MotifObject:
    """Check a motif. A pattern without shading becomes a sum of one term, and the rest stay.

    `for_lists` is the advice if it is a list of motifs.
    """
    if type(motif) is str:  # the commonest, which the checks of abstract classes would slow
        return _single(read_pattern(motif, for_lists))
    if isinstance(motif, ClassicalMotif):
        return motif
    if mesh_pattern.is_mesh_like(motif):
        pattern = mesh_pattern.read_mesh(motif)
        mesh = mesh_pattern.mesh_of(pattern)
        return _single(mesh.ranks) if mesh.is_classical() else pattern
    if isinstance(motif, Mapping) or not (isinstance(motif, Iterable) or hasattr(motif, "__len__")):
        raise TypeError(
            "a motif is a pattern such as '2413', a MeshPattern, a CornerTree, an SNPolytree, "
            f"a Tree53, a DoublePoset or a PatternSum, not {type(motif).__name__}"
        )
    return _single(read_pattern(motif, for_lists))


def read_classical(motif: Any) -> ClassicalMotif:
    """`read_motif`, for the calls that write a motif as a sum of classical patterns."""
    found = read_motif(motif)
    if isinstance(found, MeshPattern):
        raise BadValueError(
            "a vincular or mesh pattern is no finite sum of classical patterns, because keeping a "
            "box empty takes patterns of every size",
            "count, sample_counts and distribution take it as it is",
        )
    return found


def read_motifs(motifs: Iterable[Any], advice: str) -> list[ClassicalMotif]:
    """A list of `read_classical` of each motif, which is refused if it outgrows memory."""
    return collect(map(read_classical, motifs), "the motifs", advice)


@functools.lru_cache(maxsize=1024)
def _single(pattern: tuple[int, ...]) -> PatternSum:
    return sum_of([(pattern, 1)])


def as_poset(structure: Structure) -> DoublePoset:
    """The double poset whose homomorphisms a structure counts."""
    return structure if isinstance(structure, DoublePoset) else structure.to_poset()


def expand(
    motif: Motif, *, progress: bool | None = None, max_seconds: float | None = DAY
) -> PatternSum:
    """The sum of patterns that a motif counts.

    The coefficient of a pattern is the number of the motif's epimorphisms onto it.

    Parameters
    ----------
    motif : pattern, CornerTree, SNPolytree, Tree53, DoublePoset or PatternSum
        A tree or poset may have at most 9 vertices. A pattern with shading has no finite sum.
    progress, max_seconds
        As in `count`.

    Examples
    --------
    >>> print(expand(CornerTree("NE, NE")))
    12 + 2·123 + 2·132
    """
    options = Options(progress=progress, max_seconds=max_seconds)
    motif = read_classical(motif)
    if isinstance(motif, PatternSum):
        return motif
    seconds = _summing_seconds(motif)
    with options.start(prices.in_python(seconds, "use a smaller motif")) as runner:
        return runner.run_one(functools.partial(as_sum, motif), seconds)


def expand_all(motifs: list[ClassicalMotif], options: Options, advice: str) -> list[PatternSum]:
    """`as_sum` of each motif, as the first step of a job, unless that alone would take too long."""
    seconds = sum(_summing_seconds(motif) for motif in motifs if not isinstance(motif, PatternSum))
    options.check(prices.in_python(seconds, advice))
    return list(map(as_sum, motifs))


def _summing_seconds(structure: Structure) -> float:
    size = expandable(structure.size)
    return prices.expansion(size) + offsets(size)[-1] * prices.TERM


def as_sum(motif: ClassicalMotif) -> PatternSum:
    """The sum of patterns that a checked motif counts: `expand`, without a bar or time limit."""
    if isinstance(motif, PatternSum):
        return motif
    count = offsets(expandable(motif.size))[-1]
    check_memory(count * _TERM_BYTES, f"a sum of up to {count:,} patterns", "use a smaller motif")
    coefficients = expansion(motif).tolist()
    patterns = itertools.chain(*map(all_patterns, range(motif.size + 1)))
    return sum_of(itertools.compress(zip(patterns, coefficients, strict=True), coefficients))


@functools.cache
def offsets(k: int) -> tuple[int, ...]:
    """Where each size up to k starts, with all patterns listed by size; then their number."""
    return tuple(itertools.accumulate(map(math.factorial, range(k + 1)), initial=0))


def expandable(k: int) -> int:
    """Return k, unless a structure of that many vertices is too large to expand."""
    if k > MAX_EXPANSION:
        raise ValueError(
            f"an expansion grows factorially, so the limit is {MAX_EXPANSION} vertices, not {k}; "
            "count() takes the motif as it is"
        )
    return k


def expansion(structure: Structure) -> Array:
    """The coefficients of all patterns up to the structure's size, listed by size."""
    k = expandable(structure.size)
    if k == 0:
        return np.ones(1, np.int64)
    poset = as_poset(structure)
    out = np.zeros(offsets(k)[-1], np.int64)
    west, south = np.array(orders_of(poset), np.int64)
    by_x, by_y = np.empty((2, math.factorial(k), k), np.int8)
    scratch = np.empty((SCRATCH_ROWS, k), np.int64)
    count_surjections(west, south, np.array(offsets(k), np.int64), scratch, by_x, by_y, out)
    return out
