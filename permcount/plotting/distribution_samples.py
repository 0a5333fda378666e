"""What `plot_distribution` is given, as floats with their weights and their bins."""

import math
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from permcount.base.aliases import Array, SupportsArray
from permcount.base.errors import Place, errors_at, warn
from permcount.plotting.figures import as_floats, check_drawable
from permcount.reading.shapes import collect

Counts: TypeAlias = Iterable[float | Fraction] | SupportsArray

_EXACT_BINS = 200
_MOST_SAMPLE_BINS = 60


class Histogram(NamedTuple):
    """The values that a count takes, and how many permutations have each."""

    name: str | None
    values: Array
    weights: Array
    """The frequencies on one scale for all histograms, where a far smaller one may round to 0."""
    shares: Array


def read_histograms(counts: Any, label: str) -> tuple[list[Histogram], Array, str, str]:
    """Histograms on one scale, the edges of their bins, and the labels of the x and y axes.

    A dict of named samples gives a histogram for each entry, and any other input gives one.
    """
    given = _with_names(counts)
    exact_values = []
    frequencies = []
    for name, sample in given:
        with errors_at(None if name is None else Place("entry", name)):
            counted, how_often = _read_counts(sample)
        exact_values.append(counted)
        frequencies.append(how_often)
    values, x_label = _on_one_scale(exact_values, label)
    weights, y_label = _on_one_scale(frequencies, "permutations")
    names = [name for name, _ in given]
    each = list(map(Histogram, names, values, weights, map(_shares, frequencies)))
    if all(isinstance(sample, Mapping) for _, sample in given):
        bins = _EXACT_BINS
    else:
        longest = max(map(len, values))
        bins = min(_MOST_SAMPLE_BINS, math.isqrt(longest) + 1)
    return each, _bin_edges(np.concatenate(values), bins), x_label, y_label


def _with_names(counts: Any) -> list[tuple[str | None, Any]]:
    """The (name, sample) pairs. A dict whose values are numbers is one unnamed distribution."""
    if isinstance(counts, Mapping) and any(isinstance(v, Iterable) for v in counts.values()):
        return [(str(name), sample) for name, sample in counts.items()]
    return [(None, counts)]


def _on_one_scale(arrays: list[Array], label: str) -> tuple[list[Array], str]:
    """`as_floats`, with one power of ten for all the arrays."""
    joined, label = as_floats(np.concatenate(arrays), label)
    ends = np.cumsum([len(array) for array in arrays])
    return np.split(joined, ends[:-1]), label


def _shares(frequencies: Array) -> Array:
    weights, _ = as_floats(frequencies, "")
    return weights / weights.sum()


def _read_counts(counts: Any) -> tuple[Array, Array]:
    """The counts, and how many permutations have each."""
    check_drawable(counts, 80)
    if isinstance(counts, Mapping):
        values = np.array(list(counts), object)
        frequencies = np.array(list(counts.values()), object)
    else:
        if isinstance(counts, Iterable) and not hasattr(counts, "__array__"):
            counts = collect(counts, "the counts", "draw a sample of them")
        if isinstance(counts, np.ma.MaskedArray) and counts.mask.any():
            warn("masked values are drawn too", "leave them out with .compressed()")
        values = np.asarray(counts)
        frequencies = np.ones(values.shape[:1])
    if values.ndim != 1 or not len(values):
        raise ValueError(
            f"counts must be a non-empty 1-D array, not one of shape {values.shape}; "
            "from a batch of profiles, take one column"
        )
    _check_finite(values, "counts")
    _check_finite(frequencies, "the numbers of permutations")
    if frequencies.min() < 0 or not frequencies.max():
        raise ValueError("the numbers of permutations must not be negative, nor all 0")
    return values, frequencies


def _check_finite(values: Array, what: str) -> None:
    if values.dtype.kind in "biuf":
        is_finite = np.isfinite(values)
    else:
        is_finite = np.array(list(map(_is_finite_number, values)), bool)
    if not is_finite.all():
        place = int(is_finite.argmin())
        raise ValueError(f"{what} must be finite numbers, but number {place} is {values[place]}")


def _is_finite_number(value: Any) -> bool:
    """Whether a value is a finite real. `math.isfinite` alone fails on a very large int."""
    if isinstance(value, numbers.Rational | np.bool_):
        return True
    return isinstance(value, numbers.Real | Decimal) and math.isfinite(value)


def _bin_edges(values: Array, bins: int) -> Array:
    """Edges that give each bar equally many possible values; otherwise the bars would ripple."""
    step = _spacing(np.unique(values))
    if step is None:
        return np.histogram_bin_edges(values, bins)
    steps = round(np.ptp(values) / step)
    steps_a_bar = max(1, math.ceil(steps / bins))
    bars = steps // steps_a_bar + 1
    return values.min() - step / 2 + steps_a_bar * step * np.arange(bars + 1, dtype=float)


def _spacing(distinct: Array) -> float | None:
    """The step of an evenly spaced grid on which these ascending values lie, if one is found."""
    gaps = np.diff(distinct)
    if not len(gaps):
        return max(1, abs(distinct[0]) / 10**9)
    if (distinct == distinct.round()).all() and np.abs(distinct).max() < 2**52:
        return float(np.gcd.reduce(gaps.astype(np.int64)))
    multiples = gaps / gaps.min()
    is_grid = multiples.max() < 10**6 and np.allclose(multiples, multiples.round(), 0, 1e-3)
    return gaps.sum() / multiples.round().sum() if is_grid else None
