"""The limit law Σ λᵢ·μⱼ·(Z²ᵢⱼ − 1) of the tests, with λ and μ from the two margins.

For a continuous margin λᵢ = 6 / (π²i²). For one with ties they are twice the eigenvalues of Nandy,
Weihs and Drton's matrix (arXiv:1602.04387).
"""

import functools
import math

import numpy as np

from permcount.base.aliases import Array
from permcount.execution.blas import blas_threads
from permcount.stats import prices
from permcount.stats.dependence.tails_kernel import ORDERS, SUM, upper_tails

BINS = 128
"""A margin with more distinct values is projected on this many bins, moving λ₁ by under 0.01%."""

_EIGENVALUES = 20_000


def upper_tail(value: float) -> float:
    """The probability that the limit law exceeds `value`, for continuous margins."""
    return float(continuous_tails(np.array([value], float))[0])


def continuous_tails(values: Array) -> Array:
    """The probability that the limit law exceeds each value, for continuous margins."""
    return tails_of_pairs(values, continuous_spectra(), np.zeros((len(values), 2), np.int64))


def tails_of_pairs(values: Array, spectra: Array, pairs: Array) -> Array:
    """The chance that the limit law exceeds each value, whose row of `pairs` picks two spectra."""
    out = np.empty(len(values))
    weights = np.empty(BINS**2)
    series = np.empty(ORDERS + 1)
    upper_tails(values, spectra, np.ascontiguousarray(pairs, np.int64), weights, series, out)
    return out


@functools.cache
def continuous_spectra() -> Array:
    """An array of spectra whose only entry is that of a margin without ties."""
    spectrum = _spectrum(6 / (math.pi * np.arange(1, _EIGENVALUES + 1, dtype=float)) ** 2)
    # All the eigenvalues add up to 1. Those that were left out matter only to that sum.
    spectrum[:, SUM] += 1 - spectrum[0, SUM]
    return spectrum[None]


def tied_spectrum(counts: Array) -> Array:
    """The spectrum of a margin whose distinct values occur `counts` times."""
    eigenvalues = np.zeros(BINS)
    counts = counts[counts > 0]
    if len(counts) > 1:
        with blas_threads(1):  # the matrix is too small to gain from more
            found = 2 * np.linalg.eigvalsh(_matrix(counts / counts.sum()), "U")[::-1]
        eigenvalues[: len(found)] = np.maximum(found, 0)
    return _spectrum(eigenvalues)


def leading_sums(spectrum: Array) -> Array:
    """A spectrum's largest eigenvalue, the sum of them all, and the sum of their squares."""
    return spectrum[0, [0, SUM, SUM + 1]]


def spectrum_seconds(levels: int) -> float:
    return prices.SPECTRUM_START + min(levels, BINS) ** 2 * prices.SPECTRUM_ENTRY


def _matrix(p: Array) -> Array:
    """The upper triangle of a tied margin's matrix, or of its projection on bins of levels.

    Level i has the chance pᵢ, those below it bᵢ, and those above it aᵢ. The diagonal is
    pᵢ·(bᵢ² + aᵢ²). For i < j the entry is √(pᵢpⱼ)·(bᵢ² + aⱼ² − aᵢ(1 − aᵢ) − Σ pₗaₗ), summed over
    i < l < j. That last factor splits as fᵢ + gⱼ, so prefix sums give the projection.
    """
    upto = np.cumsum(p)
    below = upto - p
    above = 1 - upto
    running_sum = np.cumsum(p * above)
    f = below**2 - upto * above + running_sum
    g = above**2 - (running_sum - p * above)
    if len(p) <= BINS:
        bins = np.arange(len(p), dtype=np.int64)
    else:
        bins = ((below + p / 2) * BINS).astype(np.int64)
    starts = np.flatnonzero(np.diff(bins, prepend=-1))
    mass = np.add.reduceat(p, starts)
    f_sum = np.add.reduceat(p * f, starts)
    g_sum = np.add.reduceat(p * g, starts)
    earlier = _within_bins(below, starts)
    earlier_f = _within_bins(np.cumsum(p * f) - p * f, starts)
    with_own_bin = p * (p * (above**2 + below**2) + 2 * (earlier_f + earlier * g))
    matrix = np.outer(f_sum, mass) + np.outer(mass, g_sum)
    np.fill_diagonal(matrix, np.add.reduceat(with_own_bin, starts))
    return matrix / np.sqrt(np.outer(mass, mass))


def _within_bins(sums_before: Array, starts: Array) -> Array:
    """Restart running sums at the start of each bin."""
    lengths = np.diff(starts, append=len(sums_before))
    return sums_before - np.repeat(sums_before[starts], lengths)


def _spectrum(eigenvalues: Array) -> Array:
    """A row for each eigenvalue, with the sums of powers from it on: see `tails_kernel`."""
    column = np.append(eigenvalues, 0)[:, None]
    powers = np.cumprod(np.repeat(column, ORDERS, axis=1), axis=1)
    return np.hstack([column, np.cumsum(powers[::-1], axis=0)[::-1]])
