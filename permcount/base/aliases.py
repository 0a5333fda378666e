"""The names of types. `permcount.typing` offers users those that public calls take."""

from collections.abc import Sequence
from typing import Any, Literal, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Ranks: TypeAlias = NDArray[np.uint32]
"""0-based permutations as the kernels read them."""


Ties: TypeAlias = Literal["raise", "first", "random"]
"""What equal values are: an error, ranked in order of appearance, or ranked at random."""

TiesOrKeep: TypeAlias = Literal["raise", "first", "random", "keep"]
"""The same for a test of independence, which can also count ties as ties."""

NanPolicy: TypeAlias = Literal["raise", "omit"]
"""Whether a missing value is an error, or drops its pair."""

NullName: TypeAlias = Literal["auto", "exact", "limit"]
"""The law that gives a p-value."""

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
