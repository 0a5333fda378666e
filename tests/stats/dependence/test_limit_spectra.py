"""The limit law."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import chi2

from permcount.stats.dependence import limit_spectra
from permcount.stats.dependence.limit_spectra import upper_tail


def test_the_limit_law():
    known = {-0.5: 0.902185, 0: 0.363212, 1: 0.0591085, 5: 0.000146194}
    assert {value: upper_tail(value) for value in known} == pytest.approx(known, rel=6e-6)
    grid = [-np.inf, *np.linspace(-1.1, 1, 400), *np.geomspace(1.01, 1e6, 200), np.inf]
    tails = [upper_tail(value) for value in grid]
    assert (tails[0], tails[-1]) == (1, 0)
    assert tails == sorted(tails, reverse=True)


@pytest.mark.parametrize("value", [20, 100, 500])
def test_the_far_tail_against_the_integral_along_the_first_cut(value):
    t, pole, i = value + 1, math.pi**4 / 72, np.arange(1, 100_001)

    def along_cut(u):
        s = pole + u * u / t
        z = np.sqrt(s / pole) / i
        determinant = np.sinc(z).prod() * math.exp(-(math.pi**2) / 6 * s / pole / len(i))
        return 2 * u / t * math.exp(-u * u) / (s * math.sqrt(-determinant))

    expected = quad(along_cut, 0, 6)[0] / math.pi
    assert upper_tail(value) / math.exp(-pole * t) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("levels", [2, 5, 128, 600])
def test_the_spectrum_against_the_dense_matrix(levels):
    counts = np.random.default_rng(levels).integers(1, 20, levels)
    p = counts / counts.sum()
    upto, matrix = p.cumsum(), np.zeros((levels, levels))
    for i, j in itertools.combinations_with_replacement(range(levels), 2):
        between = upto[i] * (1 - upto[i]) + p[i + 1 : j] @ (1 - upto[i + 1 : j]) if i < j else 0
        matrix[j, i] = (p[i] * p[j]) ** 0.5 * ((1 - upto[j]) ** 2 + (upto[i] - p[i]) ** 2 - between)
    expected = 2 * np.linalg.eigvalsh(matrix)[::-1][:3]
    found = limit_spectra.tied_spectrum(counts)[: len(expected), 0]
    assert found == pytest.approx(expected, abs=1e-4 if levels > limit_spectra.BINS else 1e-12)


def test_two_binary_margins_give_a_chi_square():
    spectra = np.array(
        [limit_spectra.tied_spectrum(np.array(counts)) for counts in ([1, 3], [5, 4])]
    )
    weight = spectra[0, 0, 0] * spectra[1, 0, 0]
    for z in (1e-6, 0.01, 0.5, 0.999, 1, 1.001, 4, 50, 1000):
        assert limit_spectra.tails_of_pairs(np.array([weight * (z - 1)]), spectra, [[0, 1]])[
            0
        ] == pytest.approx(chi2.sf(z, 1), rel=1e-8)
