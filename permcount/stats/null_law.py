"""The limit law Σ λᵢ·μⱼ·(Z²ᵢⱼ − 1) of the tests, with λ and μ from the two margins.

For a continuous margin λᵢ = 6 / (π²i²). For one with ties they are twice the eigenvalues of Nandy,
Weihs and Drton's matrix (arXiv:1602.04387).
"""

import functools
import math

import numpy as np

from permcount.base.aliases import Array
from permcount.drivers import costs
from permcount.kernels.tails import ORDERS, upper_tails

BINS = 128
"""A margin with more levels is projected on this many, which moves λ₁ by under one part in 10⁴."""


def upper_tail(value: float, spectra: Array | None = None) -> float:
    """The probability that the law exceeds `value`; by default for continuous margins."""
    if spectra is None:
        return float(continuous_tails(np.array([value], float))[0])
    return float(tails(np.array([value], float), spectra, np.array([[0, 1]]))[0])


def continuous_tails(values: Array) -> Array:
    """`upper_tail` for many values, with continuous margins."""
    return tails(values, continuous(), np.zeros((len(values), 2), np.int64))


def tails(values: Array, spectra: Array, pairs: Array) -> Array:
    """`upper_tail` for many values, each with its pair of margins."""
    out = np.empty(len(values))
    weights = np.empty(BINS**2)
    series = np.empty(ORDERS + 1)
    upper_tails(values, spectra, np.ascontiguousarray(pairs, np.int64), weights, series, out)
    return out


@functools.cache
def continuous() -> Array:
    """The spectrum of a margin without ties, as an array of one."""
    spectrum = _spectrum(6 / (math.pi * np.arange(1, 20_001)) ** 2)
    spectrum[:, 1] += 1 - spectrum[0, 1]  # the others add only to the mean
    return spectrum[None]


def tied_spectrum(counts: Array) -> Array:
    """The spectrum of a margin that has each level so many times."""
    eigenvalues = np.zeros(BINS)
    counts = counts[counts > 0]
    if len(counts) > 1:
        found = 2 * np.linalg.eigvalsh(_matrix(counts / counts.sum()), "U")[::-1]
        eigenvalues[: len(found)] = np.maximum(found, 0)
    return _spectrum(eigenvalues)


def spectrum_seconds(levels: int) -> float:
    """The time that `tied_spectrum` takes."""
    return costs.SPECTRUM_START + min(levels, BINS) ** 2 * costs.SPECTRUM_ENTRY


def _matrix(p: Array) -> Array:
    """The upper triangle of the matrix, or of its projection on bins of neighbouring levels.

    Above the diagonal its entries are √(pᵢpⱼ)·(fᵢ + gⱼ), so prefix sums give the projection.
    """
    upto = np.cumsum(p)
    before = upto - p
    between = np.cumsum(p * (1 - upto))
    f = before**2 - upto * (1 - upto) + between
    g = (1 - upto) ** 2 - (between - p * (1 - upto))
    bins = np.arange(len(p)) if len(p) <= BINS else ((before + p / 2) * BINS).astype(int)
    starts = np.flatnonzero(np.diff(bins, prepend=-1))
    mass = np.add.reduceat(p, starts)
    f_sum = np.add.reduceat(p * f, starts)
    g_sum = np.add.reduceat(p * g, starts)
    earlier = _within_bins(before, starts)
    earlier_f = _within_bins(np.cumsum(p * f) - p * f, starts)
    inside = p * (p * ((1 - upto) ** 2 + before**2) + 2 * (earlier_f + earlier * g))
    matrix = np.outer(f_sum, mass) + np.outer(mass, g_sum)
    np.fill_diagonal(matrix, np.add.reduceat(inside, starts))
    return matrix / np.sqrt(np.outer(mass, mass))


def _within_bins(sums_before: Array, starts: Array) -> Array:
    """From each level's sum over all earlier levels, that over the earlier ones in its bin."""
    lengths = np.diff(starts, append=len(sums_before))
    return sums_before - np.repeat(sums_before[starts], lengths)


def _spectrum(eigenvalues: Array) -> Array:
    """In the form that `kernels.tails` reads."""
    column = np.append(eigenvalues, 0)[:, None]
    powers = np.cumprod(np.repeat(column, ORDERS, axis=1), axis=1)
    return np.hstack([column, np.cumsum(powers[::-1], axis=0)[::-1]])
