"""The upper tail of Σ λᵢ·μⱼ·(Z²ᵢⱼ − 1), over independent standard normals.

That is Q − E[Q] for a positive Q, whose cumulant generating function is K(s) = −½ Σ log(1 − 2ws)
over the weights w = λᵢ·μⱼ. A tail of Q is the integral of exp(K(s) − st) / (2πi s) along a contour
that crosses the real axis upwards: to the right of 0 for the upper tail, and to the left for minus
the lower one. Through the saddle point the integrand is about as large as the result, so the
relative accuracy holds however small the upper tail. The large weights are taken one by one, and
the rest as a power series.

The λ and the μ each come as a *spectrum*. It has a row for each eigenvalue, from the largest, and a
last row of zeros. A row holds the eigenvalue, then the sums of the powers 1 to `ORDERS` of it and
of all those after it.
"""

import math

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, kernel

ORDERS = 12

_VALUE, SUM = range(2)
"""The first two columns of a spectrum."""

_BISECTIONS = 24
_STEPS_A_WIDTH = 6
"""How many points the trapezoid rule takes within one width of the saddle."""
_MOST_STEPS = 2000
_NEGLIGIBLE = -34
"""The logarithm of the integrand, relative to its peak, at which the sum stops."""


@helper
def _split(lambdas: Array, mus: Array, least: float, weights: Array, series: Array) -> int:
    """List the weights above `least`, and return how many they are.

    `series` becomes the power series of K for the others. The first λ with no large weight ends the
    loop, since its row sums up all the later ones too.
    """
    count = 0
    stop = len(mus) - 1
    for order in range(ORDERS + 1):
        series[order] = 0
    for i in range(len(lambdas)):
        while stop and (
            lambdas[i, _VALUE] * mus[stop - 1, _VALUE] <= least or count + stop > len(weights)
        ):
            stop -= 1
        for j in range(stop):
            weights[count + j] = lambdas[i, _VALUE] * mus[j, _VALUE]
        count = count + stop
        power = 1.0
        for order in range(1, ORDERS + 1):
            power *= lambdas[i, _VALUE]
            factor = 2.0 ** (order - 1) / order
            series[order] += factor * (power if stop else lambdas[i, order]) * mus[stop, order]
        if not stop:
            break
    return count


@helper
def _slopes(s: float, t: float, weights: Array, series: Array) -> tuple[float, float]:
    """The first two derivatives of K(s) − st − log s."""
    slope = series[1] - t - 1 / s
    curvature = 1 / (s * s)
    power = 1.0
    for order in range(2, ORDERS + 1):
        curvature += order * (order - 1) * series[order] * power
        power *= s
        slope += order * series[order] * power
    for weight in weights:
        part = weight / (1 - 2 * s * weight)
        slope += part
        curvature += 2 * part * part
    return slope, curvature


@helper
def _exponent(s: complex, t: float, weights: Array, series: Array) -> complex:
    """K(s) − st, on or above the real axis."""
    rest = 0j
    product = 1 + 0j
    log_scale = 0.0
    turns = 0
    for order in range(ORDERS, 0, -1):
        rest = (rest + series[order]) * s
    for weight in weights:  # each factor turns the product clockwise, by less than half a turn
        before = product.imag
        product = product * (1 - 2 * weight * s)
        if before <= 0 < product.imag:
            turns += 1
        norm = abs(product.real) + abs(product.imag)
        if not 1e-100 < norm < 1e100:
            product = product / norm
            log_scale = log_scale + math.log(norm)
    angle = math.atan2(product.imag, product.real) - 2 * math.pi * turns
    return rest - s * t - complex(log_scale + math.log(abs(product)), angle) / 2


@helper
def _tail(value: float, lambdas: Array, mus: Array, space: Array, series: Array) -> float:
    """The chance that Q passes t = value + E[Q]. `space` is scratch for the large weights."""
    largest = lambdas[0, _VALUE] * mus[0, _VALUE]
    mean = lambdas[0, SUM] * mus[0, SUM]
    t = value + mean
    if t <= 0 or largest <= 0:
        return 1.0
    if t > 1600 * largest + 2 * mean:  # the tail is about exp(-800) or less, which is no float
        return 0.0
    # Below this, a weight times any s that matters is small enough for the series.
    least = min(largest / 30, t / 1000)
    weights = space[: _split(lambdas, mus, least, space, series)]
    pole = 1 / (2 * largest)
    is_lower = value < 0
    # Any crossing will do for the lower tail, which needs only absolute accuracy.
    low, high = (-30 / t, 0.0) if is_lower else (0.0, pole)
    for _ in range(_BISECTIONS):
        saddle = (low + high) / 2
        low, high = (saddle, high) if _slopes(saddle, t, weights, series)[0] < 0 else (low, saddle)
    # A parabola round the singularities, on the scale of the saddle's width.
    step = _slopes(saddle, t, weights, series)[1] ** -0.5 / _STEPS_A_WIDTH
    curve = 1 / (4 * (pole - saddle))
    peak = _exponent(complex(saddle), t, weights, series).real
    area = 0.5 / saddle  # the half term at u = 0
    for index in range(1, _MOST_STEPS):
        u = step * index
        s = complex(saddle + curve * u * u, u)
        exponent = _exponent(s, t, weights, series) - peak
        if exponent.real < _NEGLIGIBLE:
            break
        height = math.exp(exponent.real) * complex(math.cos(exponent.imag), math.sin(exponent.imag))
        area += (height * complex(2 * curve * u, 1) / s).imag
    area *= step / math.pi
    return min(1.0, 1 + area * math.exp(peak) if is_lower else math.exp(peak + math.log(area)))


@kernel
def upper_tails(
    values: Array, spectra: Array, pairs: Array, weights: Array, series: Array, out: Array
) -> None:
    """For each value, the chance of a larger one, with λ and μ from a pair of `spectra`.

    Each takes about a hundred products over the large weights. The relative error is below 1e-9.
    """
    for row in range(len(values)):
        lambdas, mus = spectra[pairs[row, 0]], spectra[pairs[row, 1]]
        out[row] = _tail(values[row], lambdas, mus, weights, series)
