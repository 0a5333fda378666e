"""An estimate with its standard error, and the confidence intervals that follow from it."""

from __future__ import annotations

from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from permcount import drawing
from permcount.algebra.pattern_counts import import_pandas
from permcount.base.aliases import Array, DataFrame
from permcount.base.arguments import check_real
from permcount.structures.base import Frozen, freeze
from permcount.structures.patterns import pattern_at, pattern_names, spell

Value = TypeVar("Value", covariant=True)

_SHOWN_WHOLE, _SHOWN = 120, 24
"""The most patterns that a notebook shows in full, and how many it shows of more."""


class ConfidenceInterval(NamedTuple, Generic[Value]):
    """The ends of a confidence interval."""

    low: Value
    high: Value


class VarianceCurve(NamedTuple):
    """How an estimator's variance depends on the true value, which lies from `least` to `most`.

    On a scale p from 0 to 1 between those, the variance is ``at_least + slope * p * (1 - p)``.
    """

    least: float
    most: float
    slope: Any
    at_least: float = 0
    bias: float = 0
    """How far the estimator's mean lies above the true value."""

    def interval(self, value: Any, sigmas: float) -> tuple[Any, Any]:
        """Wilson's interval: the true values that lie within so many of their own errors."""
        width = self.most - self.least
        if not width:
            return value, value
        p = (value - self.bias - self.least) / width
        slope = sigmas**2 * self.slope
        reach = sigmas * self.at_least**0.5
        middle = (p + slope / 2) / (1 + slope)
        half = np.sqrt(np.maximum(0, slope * (p * (1 - p) + slope / 4) + reach**2 * (1 + slope)))
        # Beyond the least value, the variance stays as it is there.
        low = np.where(p < reach, p - reach, middle - half / (1 + slope))
        high = np.where(p < -reach, p + reach, np.minimum(1, middle + half / (1 + slope)))
        return self.least + width * low, self.least + width * high


def slopes_through(
    values: Array, errors: Array, ends: tuple[float, float], fallback: float
) -> Array:
    """The slope of each `VarianceCurve` that is 0 at both `ends`, and has this error at this value.

    That settles nothing for a value at an end, or an error of 0. The slope is then `fallback`.
    """
    least, most = ends
    inside = (values - least) * (most - values)
    is_settled = (inside > 0) & (errors > 0)
    return np.where(is_settled, np.square(errors) / np.where(is_settled, inside, 1), fallback)


class Estimate(Frozen, Generic[Value]):
    """An estimate with its standard error: of one number, or of the densities of a profile.

    `approximate`, `stats.estimate_density` and `stats.estimate_dependence` return one.

    Attributes
    ----------
    value, standard_error : float or ndarray
        For a profile, read-only arrays in the order of ``patterns(k)``.
    name : str
        What is estimated, such as "2413", "τ*" or "4-profile".
    n, k : int
        The number of points in the data, and in a pattern.
    is_of_law : bool
        True for an estimate of the law behind a sample, and False for one from `approximate`.

    Examples
    --------
    >>> from permcount import stats
    >>> found = stats.estimate_density([3, 1, 4, 2, 7, 5, 9, 8, 6, 10], "21")
    >>> found
    Estimate('21', n=10, value=0.177778, standard_error=0.0667)
    >>> [round(end, 3) for end in found.confidence_interval()]
    [0.074, 0.368]
    """

    value: Value
    standard_error: Value
    name: str
    n: int
    k: int
    is_of_law: bool
    _curve: VarianceCurve
    _replicates: int
    """The number of values whose spread gave the error."""

    def __init__(
        self,
        name: str,
        n: int,
        k: int,
        is_of_law: bool,
        value: float | Array,
        standard_error: float | Array,
        curve: tuple[float, float, float | Array, float, float],
        replicates: int,
    ) -> None:
        freeze(self, name=name, n=n, k=k, is_of_law=is_of_law)
        freeze(self, _curve=VarianceCurve(*curve), _replicates=replicates)
        freeze(self, value=_kept(value), standard_error=_kept(standard_error))

    def confidence_interval(self, confidence_level: float = 0.95) -> ConfidenceInterval[Value]:
        """The named tuple ``(low, high)``. In a profile, each pattern has an interval of its own.

        It allows for the error's growing or shrinking with the true value, as Wilson's interval
        for a proportion does. So the estimate need not lie at its middle.

        Parameters
        ----------
        confidence_level : float
            The chance that the interval holds the true value, between 0 and 1.
        """
        from scipy import special  # which is slow to import

        check_real(confidence_level, "confidence_level", "a number such as 0.95")
        if not 0 < float(confidence_level) < 1:
            raise ValueError(
                f"confidence_level must lie between 0 and 1, such as 0.95, not {confidence_level}"
            )
        sigmas = -special.stdtrit(self._replicates - 1, (1 - float(confidence_level)) / 2)
        low, high = self._curve.interval(self.value, sigmas)
        value: Any = self.value
        return ConfidenceInterval(_kept(np.minimum(low, value)), _kept(np.maximum(high, value)))

    def to_pandas(self) -> DataFrame:
        """A DataFrame with the columns "value" and "standard_error", and a row for each pattern."""
        pandas = import_pandas()
        index = pandas.Index([self.name], name="estimate")
        if self._is_profile:
            index = pandas.Index(list(pattern_names(self.k)), name="pattern")
        columns = {"value": self.value, "standard_error": self.standard_error}
        return pandas.DataFrame(columns, index, copy=True)

    @property
    def _is_profile(self) -> bool:
        return isinstance(self.value, np.ndarray)

    def __reduce__(self) -> tuple[Any, ...]:
        found = self.value, self.standard_error, tuple(self._curve), self._replicates
        return Estimate, (self.name, self.n, self.k, self.is_of_law, *found)

    def __repr__(self) -> str:
        value, error = _shown(self.value, ".6g"), _shown(self.standard_error, ".3g")
        return f"Estimate({self.name!r}, n={self.n}, value={value}, standard_error={error})"

    def _repr_html_(self) -> str:
        columns: Any = self.value, self.standard_error, *self.confidence_interval()
        table = np.column_stack(columns)
        caption = f"Estimated {self.name}, from {self.n:,} points"
        if not self._is_profile:
            return drawing.estimate_tables(caption, "", [(self.name, table[0].tolist())])
        shown = list(range(len(table)))
        if len(table) > _SHOWN_WHOLE:
            shown = np.argsort(-table[:, 0], kind="stable")[:_SHOWN].tolist()
            caption += f": the {_SHOWN} commonest of {len(table):,} patterns."
            caption += " to_pandas() has them all."
        rows = [(spell(pattern_at(row, self.k)), table[row].tolist()) for row in shown]
        return drawing.estimate_tables(caption, "pattern", rows)


def _kept(values: Any) -> Any:
    """One number as a float, or several as a read-only array of their own."""
    array: Array = np.array(values, float)
    array.flags.writeable = False
    return array if array.ndim else float(array)


def _shown(values: Any, style: str) -> str:
    """One number, or a list of them, which is cut short after those of a 4-profile."""
    if not isinstance(values, np.ndarray):
        return format(values, style)
    shown = [format(number, style) for number in values[:_SHOWN].tolist()]
    if len(values) > _SHOWN:
        shown = [*shown[:6], f"... {len(values) - 6:,} more"]
    return f"[{', '.join(shown)}]"
