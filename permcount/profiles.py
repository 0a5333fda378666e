"""The counts of all the patterns of one size."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from permcount.algebra import moments
from permcount.algebra.pattern_counts import PatternCounts, as_html
from permcount.base.aliases import Array, MethodName, PermutationLike
from permcount.counting import run_once
from permcount.execution.options import Options
from permcount.execution.work import DAY
from permcount.structures.patterns import profile_size


def shares(counts: Array, n: int, k: int) -> NDArray[np.float64]:
    """Counts divided by C(n, k), correctly rounded; zeros if n < k."""
    subsets = math.comb(n, k) or 1
    return ((counts if subsets < 2**53 else counts.astype(object)) / subsets).astype(np.float64)


class Profile(PatternCounts):
    """A mapping of each pattern of size `k` to its count in a permutation of `n` points.

    Keys are 1-based strings in lexicographic order, and look-ups take any spelling.
    As an array it is its counts.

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
        return np.array([float(c - mean) / math.sqrt(v) if v else 0.0 for c, v in pairs], float)

    def __reduce__(self) -> tuple[Any, ...]:
        return Profile, (self.n, self.k, self.counts)

    def _repr_html_(self) -> str:
        return as_html(self, f"{self.k}-profile of {self.n:,} points")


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
    return Profile(n, k, counts[0])
