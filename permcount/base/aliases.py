"""The names of types. `permcount.typing` offers users those that public calls take."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, Protocol, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from pandas import DataFrame as DataFrame
else:  # these libraries are optional, and slow to import
    Axes = type("Axes", (), {})
    DataFrame = type("DataFrame", (), {})

Array: TypeAlias = NDArray[Any]
Ranks: TypeAlias = NDArray[np.uint32]
"""0-based permutations as the kernels read them."""
Fields: TypeAlias = tuple[Any, ...]
"""A named tuple as a plain one, which a kernel names again. Numba types it four times as fast."""


class SupportsArray(Protocol):
    """Anything that converts to a NumPy array."""

    def __array__(self) -> Array: ...


class SymPyPermutation(Protocol):
    """SymPy's `Permutation`, recognised by an attribute so that SymPy need not be imported."""

    @property
    def full_cyclic_form(self) -> list[list[int]]: ...


PermutationLike: TypeAlias = str | Iterable[object] | SupportsArray
"""Comparable values in order: text such as "2413", a sequence, an array or a column."""

BatchLike: TypeAlias = Iterable[PermutationLike] | SupportsArray
"""A 2-D array, a table, or any iterable of rows."""

CyclesLike: TypeAlias = str | Iterable[Iterable[SupportsIndex]] | SymPyPermutation
"""Cycle notation, such as "(1,2)(3,4)" or [(1, 2), (3, 4)]."""

TreeText: TypeAlias = str | Sequence[Sequence[object]]
"""A root's children: text such as "SE(NE, NW)", or nested (label, children) pairs."""

Coefficient: TypeAlias = SupportsIndex | Fraction | str
"""An exact number, or text such as "1/3"."""

MethodName: TypeAlias = Literal[
    "auto",
    "corner",
    "west",
    "blocks",
    "pairs",
    "strips",
    "cycles",
    "lanes",
    "pinned",
    "vincular",
    "mesh",
    "brute",
]
"""The kernel that counts. Each name but "auto" has a row in `planning.methods`."""

MorphismKind: TypeAlias = Literal["hom", "mono", "epi", "embedding", "iso"]
"""Which maps between double posets to count."""

Ties: TypeAlias = Literal["raise", "first", "random"]
"""What equal values are: an error, ranked in order of appearance, or ranked at random."""

TiesOrKeep: TypeAlias = Literal["raise", "first", "random", "keep"]
"""What equal values are in a test of independence, where "keep" counts ties as ties."""

TiesOrOmit: TypeAlias = Literal["raise", "first", "random", "omit"]
"""What equal values are in consecutive patterns, where an occurrence with a tie can be left out."""

NanPolicy: TypeAlias = Literal["raise", "omit"]
"""Whether a missing value is an error, or the pairs or occurrences that hold it are left out."""

NullName: TypeAlias = Literal["auto", "exact", "limit"]
"""The null distribution that gives a p-value."""

Seed: TypeAlias = (
    SupportsIndex
    | Sequence[SupportsIndex]
    | np.random.Generator
    | np.random.BitGenerator
    | np.random.SeedSequence
    | np.random.RandomState
    | None
)
"""What `numpy.random.default_rng` takes."""
