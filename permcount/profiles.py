"""The counts of all the patterns of one size."""

import collections
import math
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from permcount import drawing
from permcount.algebra import moments
from permcount.base.aliases import Array, DataFrame, MethodName, PermutationLike
from permcount.counting import run_once
from permcount.execution.options import Options
from permcount.execution.work import DAY
from permcount.structures.base import Frozen, freeze
from permcount.structures.patterns import columns, patterns, profile_size, read_pattern

_SHOWN_WHOLE, _ENDS = 5, 12
"""The largest k that prints in full, and how many patterns a larger one shows from an end."""


def shares(counts: Array, n: int, k: int) -> NDArray[np.float64]:
    """Counts over C(n, k), correctly rounded; zeros if there are no subsets."""
    subsets = math.comb(n, k) or 1
    return ((counts if subsets < 2**53 else counts.astype(object)) / subsets).astype(np.float64)


class Profile(Frozen, Mapping[str, int]):
    """A mapping of each pattern of size `k` to its count in a permutation of `n` points.

    Keys are 1-based strings in lexicographic order, and look-ups take any spelling.

    Attributes
    ----------
    n, k : int
    counts : ndarray
        Read-only, in the order of the keys: int64 if C(n, k) fits, and Python ints otherwise.

    Examples
    --------
    >>> found = profile("2413", 2)
    >>> found[[1, 0]], found.counts, found.densities
    (3, array([3, 3]), array([0.5, 0.5]))
    """

    n: int
    k: int
    counts: Array

    def __init__(self, n: int, k: int, counts: Array) -> None:
        counts = np.array(counts)
        counts.flags.writeable = False
        freeze(self, n=n, k=k, counts=counts)

    @property
    def densities(self) -> NDArray[np.float64]:
        """The counts as shares of all C(n, k) subsets; zeros if there are none."""
        return shares(self.counts, self.n, self.k)

    @property
    def z_scores(self) -> NDArray[np.float64]:
        """Each count less its mean in a uniform permutation, in exact standard deviations.

        For k up to 6. A count that cannot vary has the score 0.
        """
        if self.k > moments.MAX_COVARIANCE:
            raise ValueError(
                f"z-scores are for k up to {moments.MAX_COVARIANCE}, not {self.k}; "
                "moments(n, [pattern]) gives the variance of any one pattern"
            )
        mean = Fraction(math.comb(self.n, self.k), len(self))
        pairs = zip(self.counts.tolist(), moments.profile_variances(self.n, self.k), strict=True)
        return np.array([float(c - mean) / math.sqrt(v) if v else 0.0 for c, v in pairs])

    def __getitem__(self, pattern: PermutationLike) -> int:
        try:
            return int(self.counts[columns(self.k)[read_pattern(pattern)]])
        except (KeyError, TypeError, ValueError):
            raise KeyError(pattern) from None

    def __iter__(self) -> Iterator[str]:
        return iter(patterns(self.k))

    def __len__(self) -> int:
        return len(self.counts)

    def __reduce__(self) -> tuple[Any, ...]:
        return Profile, (self.n, self.k, self.counts)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        is_integer = dtype is not None and np.dtype(dtype).kind in "iu"
        if is_integer and (largest := int(self.counts.max())) > np.iinfo(dtype).max:
            raise OverflowError(f"the count {largest} does not fit in {np.dtype(dtype)}")
        return self.counts.astype(dtype or self.counts.dtype, copy=copy is not False)

    def most_common(self, n: int | None = None) -> list[tuple[str, int]]:
        """The `n` commonest patterns with their counts, or all of them, as in `Counter`.

        Examples
        --------
        >>> profile("1243", 3).most_common(2)
        [('123', 2), ('132', 2)]
        """
        return collections.Counter(dict(self._pairs())).most_common(n)

    def to_pandas(self) -> DataFrame:
        """A DataFrame indexed by pattern, with the columns `count` and `density`.

        The counts have the dtype of `counts`, so large ones stay Python ints.
        """
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_pandas needs pandas: run pip install pandas") from error
        index = pandas.Index(list(self), name="pattern")
        counts = pandas.Series(self.counts.copy(), index, self.counts.dtype)
        return pandas.DataFrame({"count": counts, "density": self.densities})

    def _pairs(self) -> list[tuple[str, int]]:
        return list(zip(self, self.counts.tolist(), strict=True))

    def __repr__(self) -> str:
        shown = [f"{name!r}: {count}" for name, count in self._pairs()]
        if self.k > _SHOWN_WHOLE:
            shown[_ENDS // 2 : -_ENDS // 2] = [f"... {len(shown) - _ENDS:,} more ..."]
        return f"Profile(n={self.n}, k={self.k}, {{{', '.join(shown)}}})"

    def _repr_html_(self) -> str:
        caption = f"{self.k}-profile of {self.n:,} points"
        rows = list(zip(self, self.counts.tolist(), self.densities.tolist(), strict=True))
        if self.k <= _SHOWN_WHOLE:
            return drawing.profile_tables(caption, [("pattern", rows)])
        rows.sort(key=lambda row: -row[1])
        caption += f": {2 * _ENDS} of its {len(rows):,} patterns. to_pandas() has them all."
        return drawing.profile_tables(
            caption, [("commonest", rows[:_ENDS]), ("rarest", rows[::-1][:_ENDS])]
        )


def profile(
    perm: PermutationLike,
    k: int,
    *,
    method: MethodName = "auto",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> Profile:
    """Count every pattern of size `k`, exactly.

    Parameters
    ----------
    perm : sequence, array or str
    k : int
        Up to 8. The time is O(n log n) to size 3, Õ(n^(3/2)) for 4, O(n²) for 5 and 6,
        O(n² log n) for 7, and O(n^8) for 8.
    method, workers, executor, progress, max_seconds
        As in `count`.

    Examples
    --------
    >>> profile("25314", 3)
    Profile(n=5, k=3, {'123': 1, '132': 2, '213': 2, '231': 2, '312': 2, '321': 1})
    """
    options = Options(workers, executor, progress, max_seconds)
    k = profile_size(k)
    n, counts = run_once(perm, k, method, options)
    return Profile(n, k, counts)
