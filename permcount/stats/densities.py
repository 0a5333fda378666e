"""The pattern densities of the law behind a sample, with standard errors."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Unpack, overload

from permcount.algebra.motifs import Motif
from permcount.base.aliases import Array, PermutationLike
from permcount.estimates.densities import read_densities
from permcount.estimates.estimate import Estimate, slopes_through
from permcount.estimates.jackknife import jackknife
from permcount.execution.options import Options, RunOptions
from permcount.execution.work import DAY
from permcount.reading.values import read_values


@overload
def estimate_density(
    perm: PermutationLike, motif_or_k: int, **options: Unpack[RunOptions]
) -> Estimate[Array]: ...
@overload
def estimate_density(
    perm: PermutationLike, motif_or_k: Motif, **options: Unpack[RunOptions]
) -> Estimate[float]: ...


def estimate_density(
    perm: PermutationLike,
    motif_or_k: Motif | int,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> Estimate[Array | float]:
    """Estimate the densities of the law that the points came from, with jackknife errors.

    The value is the permutation's own exact density. Its error says how much that would vary from
    one sample of as many points to the next.

    Parameters
    ----------
    perm : sequence, array or str
        The permutation of a sample, as from `from_xy`, with more than k points. They must be
        independent of one another, which the points of a time series seldom are.
    motif_or_k : int, pattern or PatternSum
        The size of a profile, up to 8; or one pattern; or a sum of patterns of one size.
    workers, executor, progress, max_seconds
        As in `count`. Up to size 5 the time is about that of `count_by_point`. Larger patterns are
        counted 101 times, with one of 100 groups of points left out, and so are most patterns of
        size 5 in over 32,768 points.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> estimate_density([3, 1, 4, 2, 7, 5, 9, 8, 6, 10], 2)
    Estimate('2-profile', n=10, value=[0.822222, 0.177778], standard_error=[0.0667, 0.0667])
    """
    options = Options(workers, executor, progress, max_seconds)
    densities = read_densities(motif_or_k)
    values = read_values(perm)
    n = len(values.keys)
    densities.check_size(n, densities.k + 1)
    shares, errors, replicates = jackknife(values, densities, options)
    # If the sample shows no spread, it still has n/k independent subsets.
    slopes = slopes_through(shares, errors, densities.ends, fallback=densities.k / n)
    return densities.estimate(n, shares, errors, slopes, replicates, is_of_law=True)
