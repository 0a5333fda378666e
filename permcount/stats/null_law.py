"""The limit law Σ λ_ij (Z_ij² − 1), with λ_ij = 36 / (π⁴ i² j²), over all i, j >= 1.

The weights add up to 1, so this is Q − 1 for a positive Q, whose cumulant generating function
is K(s) = −½ Σ log(1 − 2λs). A tail of Q is the integral of exp(K(s) − st) / (2πi s) along a
contour that crosses the real axis upwards: to the right of 0 for the upper tail, and to the
left for minus the lower one. Through the saddle point the integrand is about as large as the
result, so the relative accuracy holds however small the tail.
"""

import functools
import math
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import zeta

from permcount.kernels.jit import Array

_LARGEST = 36 / math.pi**4
_POLE = 1 / (2 * _LARGEST)
_TERMS, _ORDERS = 160, np.arange(1, 13)


def upper_tail(value: float) -> float:
    """The probability that the law exceeds `value`."""
    t = value + 1
    if t <= 0.11:  # the lower tail is below the rounding of 1
        return 1.0
    if t > 600:  # below the smallest float
        return 0.0
    weights, counts, rest = _spectrum()

    def slope(s: float) -> float:
        series = (rest * _ORDERS) @ s ** (_ORDERS - 1.0)
        return float(counts @ (weights / (1 - 2 * s * weights)) + series - t - 1 / s)

    def exponent(s: Any) -> Any:
        s = np.asarray(s, complex)
        real, imaginary = 1 - 2 * np.outer(s.real, weights), -2 * np.outer(s.imag, weights)
        # Real logarithms are several times faster than complex ones.
        size, angle = np.log(real**2 + imaginary**2) / 2, np.arctan2(imaginary, real)
        logarithms = (size * counts).sum(axis=1) + 1j * (angle * counts).sum(axis=1)
        return s * (np.polyval(rest[::-1], s) - t) - logarithms / 2

    lower = t < 1
    saddle = brentq(slope, *((-5000, -1e-3) if lower else (1e-3, _POLE * (1 - 1e-9))))
    # A parabola round the singularities, on the scale of the saddle's width.
    width = (2 * counts @ (weights / (1 - 2 * saddle * weights)) ** 2 + saddle**-2) ** -0.5
    curve, step = 1 / (4 * (_POLE - saddle)), width / 10
    u = step * np.arange(180)
    s = saddle + curve * u**2 + 1j * u
    peak = exponent([saddle]).real[0]
    heights = (np.exp(exponent(s) - peak) * (2 * curve * u + 1j) / s).imag
    area = float((heights.sum() - heights[0] / 2) * step / math.pi)
    return 1 + area * math.exp(peak) if lower else math.exp(peak + math.log(area))


@functools.cache
def _spectrum() -> tuple[Array, Array, Array]:
    """The weights with ij up to `_TERMS`, their multiplicities, and the rest of K as a series."""
    index = np.arange(1, _TERMS + 1)
    divisors = (index[:, None] % index == 0).sum(axis=1).astype(float)
    power = 2.0 * _ORDERS[:, None]
    beyond = (index**-power * zeta(power, _TERMS // index + 1)).sum(axis=1)
    beyond += (zeta(power, _TERMS + 1) * zeta(power, 1))[:, 0]
    return _LARGEST / index**2, divisors, beyond * (2 * _LARGEST) ** _ORDERS / (2 * _ORDERS)
