"""`Av`, the class of the permutations that avoid some patterns."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from permcount.avoiders import jobs
from permcount.avoiders.basis import read_basis
from permcount.avoiders.membership import contains_any
from permcount.base.aliases import PermutationLike
from permcount.base.arguments import read_int
from permcount.execution.options import Options
from permcount.execution.work import DAY
from permcount.reading.permutations import read_perm
from permcount.reading.values import MAX_POINTS
from permcount.structures.base import Keyed, freeze
from permcount.structures.mesh import Mesh
from permcount.structures.mesh_pattern import MeshLike, MeshPattern, pattern_of
from permcount.structures.patterns import spell

PatternLike: TypeAlias = PermutationLike | MeshLike
"""A classical pattern in any spelling, or a mesh pattern."""


class Av(Keyed):
    """The permutations that avoid every one of some patterns.

    As ``model=`` it draws its members uniformly, and as ``within=`` it confines a distribution.
    ``perm in Av(...)`` searches until the first occurrence. Classes with equal bases are equal.

    Parameters
    ----------
    *patterns : sequence, array, str or MeshPattern
        One by one, or as one list. With none, the class has all permutations.

    Notes
    -----
    ``Av([])`` has all permutations, and ``Av("")`` has none. ``Av([1, 3, 2])`` has one pattern.
    ``Av("132, 321")``, ``Av("132_321")`` and ``Av("Av(132, 321)")`` have two. ``Av([132, 321])`` is
    an error, since it could be one pattern or two.
    Among several patterns, a text that is one number must have the digits from 1 to k, or from 0.

    Examples
    --------
    >>> Av("1324").counts(8)
    [1, 1, 2, 6, 23, 103, 513, 2762, 15793]
    >>> "25314" in Av("2413", "3142"), "21543" in Av("2413", "3142")
    (False, True)
    >>> Av(["4321", "321", "132"])
    Av('132', '321')
    """

    _meshes: tuple[Mesh, ...]

    def __init__(self, *patterns: PatternLike | Iterable[PatternLike]) -> None:
        freeze(self, _meshes=read_basis(patterns))

    @property
    def basis(self) -> tuple[str | MeshPattern, ...]:
        """The patterns by size and then in order, less any classical one that contains another.

        This is a tuple, with text for a classical pattern and a `MeshPattern` for any other.
        """
        return tuple(
            spell(mesh.ranks) if mesh.is_classical() else pattern_of(mesh) for mesh in self._meshes
        )

    def __contains__(self, perm: PermutationLike) -> bool:
        return not contains_any(read_perm(perm), self._meshes)

    def swap(self) -> Av:
        """The class of the members' inverses."""
        return Av(*(pattern_of(mesh.swap()) for mesh in self._meshes))

    def reverse(self) -> Av:
        """The class of the members read from right to left."""
        return Av(*(pattern_of(mesh.reverse()) for mesh in self._meshes))

    def complement(self) -> Av:
        """The class of the members turned upside down."""
        return Av(*(pattern_of(mesh.complement()) for mesh in self._meshes))

    def count(
        self,
        n: int,
        *,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
        max_seconds: float | None = DAY,
    ) -> int:
        """The number of members with n points, exactly.

        Parameters
        ----------
        n : int
            For most classes the work grows exponentially. If a job is too big, the error names the
            largest n that would fit.
        workers, executor, progress, max_seconds
            As in `permcount.count`.

        Examples
        --------
        >>> Av("132").count(40)
        2622127042276492108820
        """
        options = Options(workers, executor, progress, max_seconds)
        return jobs.count(self._meshes, read_int(n, "n"), options)

    def counts(
        self,
        n: int,
        *,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
        max_seconds: float | None = DAY,
    ) -> list[int]:
        """The list of `count` for the sizes 0 to n, at little more than the cost of the last.

        Examples
        --------
        >>> from permcount import vincular
        >>> Av(vincular("1-23")).counts(6)
        [1, 1, 2, 5, 15, 52, 203]
        """
        options = Options(workers, executor, progress, max_seconds)
        return jobs.counts(self._meshes, read_int(n, "n"), options)

    def permutations(
        self,
        n: int,
        *,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
        max_seconds: float | None = DAY,
    ) -> NDArray[np.int64]:
        """An int64 array with a 0-based row for each member of n points, in lexicographic order.

        The parameters are those of `count`.

        Examples
        --------
        >>> Av("132", "321").permutations(3)
        array([[0, 1, 2],
               [1, 0, 2],
               [1, 2, 0],
               [2, 0, 1]])
        """
        options = Options(workers, executor, progress, max_seconds)
        return jobs.members(self._meshes, read_int(n, "n", 0, MAX_POINTS), options)

    @property
    def _key(self) -> tuple[Mesh, ...]:
        return self._meshes

    def __reduce__(self) -> tuple[Any, ...]:
        return Av, self.basis

    def __repr__(self) -> str:
        return f"Av({', '.join(map(repr, self.basis))})"


def meshes_of(avoiders: Av) -> tuple[Mesh, ...]:
    """The patterns that a class avoids, as plain numbers."""
    return avoiders._meshes
