"""What `plot_profile` is given, as densities and the noise that a uniform permutation has."""

import math
import statistics
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from permcount.algebra import moments
from permcount.algebra.moments import consecutive_variances
from permcount.algebra.pattern_counts import PatternCounts
from permcount.base.aliases import Array
from permcount.base.errors import Place, errors_at
from permcount.consecutive.profiles import ConsecutiveProfile
from permcount.estimates.estimate import Estimate
from permcount.plotting.figures import check_drawable, legend_name
from permcount.reading.embedding import Embedding
from permcount.structures.patterns import MAX_CONSECUTIVE, MAX_PROFILE


class Sample(NamedTuple):
    """The densities of k-profiles, a row each. `n` is the length, if it is known and common."""

    densities: Array
    k: int
    n: int | None
    embedding: Embedding | None
    """None for classical profiles."""

    def band(self, sigmas: float) -> Array | None:
        """How far by chance each mean of as many uniform permutations strays; None if unknown."""
        n, k = self.n, self.k
        if n is None or k > moments.MAX_COVARIANCE:
            return None
        total = math.comb(n, k) if self.embedding is None else self.embedding.occurrences(n)
        if not total:
            return None
        rows = len(self.densities)
        if self.embedding is None:
            variances = moments.profile_variances(n, k)
            skew = 0.0
        else:
            variances = consecutive_variances(total, k, self.embedding.delay)
            skew = sigmas**2 / 6 / (total * rows)  # small counts have Poisson's long upper tail
        return sigmas * np.sqrt([float(v / (total**2 * rows)) for v in variances]) + skew


class SampleSummary(NamedTuple):
    """What is drawn of a sample. Each array has an entry for each pattern."""

    label: str | None
    k: int
    rows: int
    is_consecutive: bool
    means: Array
    errors: Array | None
    """The standard errors of a batch's means, or of an `Estimate`. One profile has none."""
    band: Array | None
    """How far a mean may stray from 1/k! by chance alone, if that is known."""
    is_of_law: bool = False
    """Whether it estimates a law, so that its own errors already show what chance does."""

    def caption(self) -> str | None:
        """The sample's entry in the legend."""
        mean = f"mean of {self.rows:,}"
        if self.label is None:
            return None if self.rows == 1 else f"{mean} profiles"
        return legend_name(self.label if self.rows == 1 else f"{self.label} ({mean})")

    def shown_columns(self) -> Array:
        """The patterns that get a dot."""
        if self.k <= MAX_PROFILE:
            return np.arange(len(self.means), dtype=np.int64)
        return np.flatnonzero(self.means)

    def distances_outside(self) -> Array:
        """How far each dot is from uniform, or 0 if it is within the noise."""
        noise = 0 if self.errors is None else _sigmas(self.k) * self.errors
        noise = noise if self.band is None else self.band
        columns = self.shown_columns()
        distances = np.zeros(len(self.means))
        distances[columns] = np.abs(self.means[columns] - 1 / len(self.means))
        return np.where(distances > noise, distances, 0)


def read_summaries(
    given: Any, label: object, n: int | None, delay: int | None
) -> list[SampleSummary]:
    """A summary for each entry of a dict of named samples, or one for any other input."""
    if isinstance(given, PatternCounts) or not isinstance(given, Mapping):
        return [_read_summary(given, None if label is None else str(label), n, delay)]
    if label is not None:
        raise ValueError("a dict names its profiles by its keys; leave out label")
    if not given:
        raise ValueError("the dict has no profile to draw")
    summaries = []
    for name, profiles in given.items():
        with errors_at(Place("entry", name)):
            summaries.append(_read_summary(profiles, str(name), n, delay))
    _check_one_k(summaries)
    return summaries


def _sigmas(k: int) -> float:
    """The band's half-width in standard deviations: 95% for all k! patterns, by Bonferroni."""
    return statistics.NormalDist().inv_cdf(1 - 0.025 / math.factorial(k))


def _read_summary(given: Any, label: str | None, n: int | None, delay: int | None) -> SampleSummary:
    if isinstance(given, Estimate):
        return _estimate_summary(given, label)
    return _summary(_read_sample(given, n, delay), label)


def _estimate_summary(found: Estimate[Any], label: str | None) -> SampleSummary:
    """The summary of an estimate. An approximation's band also allows for its own errors."""
    k, errors = found.k, found.standard_error
    if not np.ndim(found.value):
        raise ValueError(
            f"plot_profile draws every pattern of one size, but this estimates only {found.name}; "
            "give approximate or stats.estimate_density a size k, such as 4"
        )
    band = None if found.is_of_law else Sample(found.value[None], k, found.n, None).band(_sigmas(k))
    if band is not None:
        band = np.hypot(band, _sigmas(k) * errors)
    return SampleSummary(label, k, 1, False, found.value, errors, band, found.is_of_law)


def _summary(sample: Sample, label: str | None) -> SampleSummary:
    rows = len(sample.densities)
    errors = None
    if rows > 1 and sample.k <= MAX_PROFILE:
        errors = sample.densities.std(axis=0, ddof=1) / rows**0.5
    means = sample.densities.mean(axis=0)
    band = sample.band(_sigmas(sample.k))
    return SampleSummary(label, sample.k, rows, sample.embedding is not None, means, errors, band)


def _check_one_k(profiles: Sequence[PatternCounts | SampleSummary]) -> None:
    if len({profile.k for profile in profiles}) > 1:
        raise ValueError("the profiles must all have the same k")


def _read_sample(given: Any, n: int | None, delay: int | None) -> Sample:
    """Read a profile, a list of them, or an array of them, which has a `delay` if consecutive."""
    check_drawable(given, 18)
    given = [given] if isinstance(given, PatternCounts) else given
    is_list = isinstance(given, list | tuple)
    if is_list and given and all(isinstance(p, PatternCounts) for p in given):
        return _from_profiles(given)
    if is_list and any(isinstance(entry, Estimate) for entry in given):
        raise TypeError("estimates cannot be averaged; to draw several, give a dict of them")
    if list(getattr(given, "columns", ())) == ["count", "density"]:  # from `to_pandas`
        given = np.asarray(given["count"])[None]
    rows = np.asarray(given)
    sizes = {math.factorial(k): k for k in range(MAX_CONSECUTIVE + 1)}
    if rows.ndim != 2 or rows.dtype.kind not in "iufO":
        raise TypeError(
            "plot_profile takes profile(perm, k), an Estimate, a batch from profile_many, "
            "sample_profiles or consecutive_profile, or a dict of those, "
            f"not {type(given).__name__} "
            f"of shape {rows.shape}"
        )
    if not len(rows) or rows.shape[1] not in sizes:
        raise ValueError(f"a batch has rows of k! counts, but this has shape {rows.shape}")
    k = sizes[rows.shape[1]]
    if rows.dtype.kind in "iu" and rows.itemsize < 8:  # whose sums may be as narrow
        rows = rows.astype(np.int64)
    totals = rows.sum(axis=1, keepdims=True)
    embedding = None if delay is None else Embedding(k, delay)
    if rows.dtype.kind != "f" and (totals == totals[0]).all() and totals[0, 0]:
        total = int(totals[0, 0])
        if embedding is not None:
            n = total + embedding.span - 1
        elif (length := _length_with_subsets(total, k)) is not None:
            n = length
    densities = (rows / np.where(totals == 0, 1, totals)).astype(float)
    return Sample(densities, k, n, embedding)


def _from_profiles(profiles: Sequence[PatternCounts]) -> Sample:
    first = profiles[0]
    _check_one_k(profiles)
    delays = {p.delay if isinstance(p, ConsecutiveProfile) else None for p in profiles}
    if len(delays) > 1:
        raise ValueError("the profiles must all be classical, or all consecutive with one delay")
    check_drawable([first.counts] * len(profiles), 18)
    (delay,) = delays
    embedding = None if delay is None else Embedding(first.k, delay)
    if embedding is None:
        lengths = {profile.n for profile in profiles}
    else:  # with occurrences left out, the band is that of a series with as many as remain
        lengths = {int(profile.counts.sum()) + embedding.span - 1 for profile in profiles}
    n = lengths.pop() if len(lengths) == 1 else None
    return Sample(np.stack([profile.densities for profile in profiles]), first.k, n, embedding)


def _length_with_subsets(total: int, k: int) -> int | None:
    """The n with C(n, k) = total, if there is one."""
    guess = int((math.factorial(k) * total) ** (1 / k))
    return next((n for n in range(guess, guess + k + 2) if math.comb(n, k) == total), None)
