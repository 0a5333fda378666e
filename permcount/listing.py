"""`occurrences`: the positions at which a pattern occurs."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from permcount.algebra.motifs import ClassicalMotif
from permcount.base.aliases import Array, PermutationLike
from permcount.methods.brute.state_kernel import ROW
from permcount.methods.mesh import kernel as mesh_kernel
from permcount.methods.mesh.driver import plots_of
from permcount.methods.mesh.listing_kernel import list_meshes, list_occurrences
from permcount.methods.mesh.tables import compile_placings, western_placings
from permcount.reading.permutations import read_perm
from permcount.reading.shapes import check_ranking_memory
from permcount.structures.mesh import Mesh, unshaded
from permcount.structures.mesh_pattern import MeshLike, is_mesh_like, mesh_of, read_mesh
from permcount.structures.patterns import Pattern, nearest_earlier, read_pattern

STRETCH_STEPS = 2**24
_MOST_ROWS = 4096

Found: TypeAlias = list[tuple[int, ...]]


def occurrences(
    perm: PermutationLike, pattern: PermutationLike | MeshLike
) -> Iterator[tuple[int, ...]]:
    """The 0-based positions of each occurrence of a pattern, lazily, in lexicographic order.

    This searches, so it can be slow where the pattern is rare. `count` is often a far quicker way
    to tell whether there is any.

    Parameters
    ----------
    perm : sequence, array or str
    pattern : sequence, array, str or MeshPattern

    Examples
    --------
    >>> list(occurrences("25314", "132"))
    [(0, 1, 2), (0, 1, 4)]
    >>> next(occurrences("12345", "21"), None) is None
    True
    """
    if isinstance(pattern, ClassicalMotif):
        raise TypeError(
            f"occurrences takes one pattern, not a {type(pattern).__name__}; "
            "expand() gives the patterns that it counts"
        )
    perms = read_perm(perm)
    mesh = mesh_of(read_mesh(pattern)) if is_mesh_like(pattern) else unshaded(read_pattern(pattern))
    return (positions for found in stretches(perms, mesh) for positions in found)


def stretches(perms: Array, mesh: Mesh) -> Iterator[Found]:
    """Search one checked permutation, and yield the occurrences from each bounded kernel call."""
    if mesh.is_classical():
        return _classical(perms[0], mesh.ranks)
    check_ranking_memory(perms.size, 8)
    return _shaded(perms, mesh)


def _classical(perm: Array, pattern: Pattern) -> Iterator[Found]:
    k = len(pattern)
    if k == 0:
        yield [()]
        return
    limits = _value_limits(pattern)
    state = np.array([-1] * k + [0], np.int64)  # each point's position, then the depth
    fill = functools.partial(list_occurrences, perm, limits, state, STRETCH_STEPS)
    yield from _until_finished(fill, k, is_finished=lambda: state[k] < 0)


def _shaded(perms: Array, mesh: Mesh) -> Iterator[Found]:
    n = perms.shape[1]
    if mesh.size == 0:
        yield [()] * mesh.most_occurrences(n)
        return
    tables = compile_placings(mesh, western_placings(mesh), is_ordered=True)
    state = mesh_kernel.new_state(tables, n, 0, n)
    fill = functools.partial(list_meshes, plots_of(perms)[0], tables, state, STRETCH_STEPS)
    yield from _until_finished(fill, mesh.size, is_finished=lambda: state.cursor[ROW] > 0)


def _until_finished(
    fill: Callable[[Array], int], k: int, is_finished: Callable[[], bool]
) -> Iterator[Found]:
    """Call ``fill(out)`` until the search ends. It writes occurrences, and returns their number."""
    rows = 1  # few at first, for a caller who wants only one
    while not is_finished():
        out = np.empty((rows, k), np.int64)
        found = fill(out)
        yield list(map(tuple, out[:found].tolist()))
        rows = min(_MOST_ROWS, rows + found)


def _value_limits(pattern: Pattern) -> Array:
    """A row for each point: the earlier point nearest below it, the gap, and likewise above it."""
    limits = []
    for y, (below, above) in zip(pattern, nearest_earlier(pattern), strict=True):
        floor = pattern[below] if below >= 0 else -1
        ceiling = pattern[above] if above >= 0 else len(pattern)
        limits.append((below, y - floor, above, ceiling - y))
    return np.array(limits, np.int64)
