"""P-values from the limit law, which may be *widened* to the larger variance of a small sample."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import Option, warn
from permcount.execution.runner import Runner
from permcount.execution.work import Work
from permcount.stats import prices
from permcount.stats.dependence import limit_spectra, measures
from permcount.stats.dependence.measures import Measure

ONE_PAIR = np.array([[0, 1]], np.int64)


class Spread(NamedTuple):
    """For each of some variables, how far it is from constant, and from binary.

    A *level* is a distinct value. Levels with 90, 7 and 3 points give `levels` 3, `outside_one` 10
    and `outside_two` 3.
    """

    levels: Array
    outside_one: Array
    outside_two: Array

    @classmethod
    def of(cls, margins: list[Array]) -> "Spread":
        """From each variable's margin, which is the number of points at each of its levels."""
        rows = []
        for counts in margins:
            second, first = np.partition(np.append(counts, 0), -2)[-2:]
            n = counts.sum()
            rows.append((len(counts), n - first, n - first - second))
        return cls(*np.array(rows, np.int64).T)


def effective_sizes(n: int, spread: Spread, pairs: Array) -> Array:
    """For each pair of variables, the points expected outside the commonest level of both."""
    return spread.outside_one[pairs].prod(axis=1) / n


def _widening(measure: Measure, sizes: Any) -> Array:
    """How many times as wide as the limit law the statistic is, in samples of these sizes."""
    return np.where(sizes < measure.settled_from, np.sqrt(1 + measure.excess / sizes), 1)


class UntiedLimit:
    """The limit law of a measure, for n points without ties."""

    work = Work(prices.TAIL)

    def __init__(self, measure: Measure, n: int, widened: bool) -> None:
        self._scale = measure.scale * (n - 1)
        self._width = float(_widening(measure, n)) if widened else 1.0

    def pvalue(self, statistic: Fraction, runner: Runner) -> float:
        return limit_spectra.upper_tail(float(self._scale * statistic) / self._width)

    def pvalues(self, numerators: Array, denominator: int) -> Array:
        """The p-values of many statistics, whose numerators are Python ints."""
        values = (self._scale * numerators / denominator).astype(float) / self._width
        return limit_spectra.continuous_tails(values)


class TiedLimit:
    """The limit law of τ* between any two of some variables, whose values have these counts."""

    def __init__(self, margins: list[Array], spread: Spread, widened: bool) -> None:
        self._n = int(margins[0].sum())
        self._spread = spread
        self._widened = widened
        self.work = Work(
            prices.TAIL + sum(map(limit_spectra.spectrum_seconds, spread.levels.tolist()))
        )
        self._spectra = np.stack([limit_spectra.tied_spectrum(counts) for counts in margins])

    def pvalue(self, statistic: Fraction, runner: Runner) -> float:
        """The p-value of τ* between the first two variables."""
        numerators = np.array([statistic.numerator], object)
        return float(self.pvalues(numerators, statistic.denominator, ONE_PAIR)[0])

    def pvalues(self, numerators: Array, denominator: int, pairs: Array) -> Array:
        """The p-values of many `pairs` of variables. The numerators are Python ints."""
        values = (self._n * numerators / denominator).astype(float)
        if self._widened:
            values /= _widening(measures.TAU_STAR, effective_sizes(self._n, self._spread, pairs))
        return limit_spectra.tails_of_pairs(values, self._spectra, pairs)

    def warn_of_rare_levels(self, pairs: Array, pvalues: Array) -> None:
        """Warn if `null="limit"` gave a small p-value that rests on a few points.

        As for χ², the law needs about five points expected outside the commonest level of both
        margins. `null="auto"` takes the law, widened, only where it has those.
        """
        if self._widened:
            return
        is_suspect = (pvalues < 0.05) & (pairs[:, 0] != pairs[:, 1])
        sizes = effective_sizes(self._n, self._spread, pairs[is_suspect])
        if (sizes < 5).any():
            warn(
                "nearly all the values are tied, so the limit law may give far too small a p-value",
                ("use ", Option("null", "auto"), ", or ", Option("n_resamples", 9999)),
            )
