"""What every kind of profile offers: a count for each pattern of one size."""

from __future__ import annotations

import operator
from abc import abstractmethod
from collections.abc import ItemsView, Iterable, Iterator, Mapping, Sequence, ValuesView
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from permcount import drawing
from permcount.base.aliases import Array, DataFrame, PermutationLike
from permcount.structures.base import Frozen, freeze
from permcount.structures.patterns import column_of, pattern_at, pattern_names, read_pattern, spell

_SHOWN_WHOLE, _ENDS = 5, 12
"""The largest k that prints in full, and how many patterns a larger one shows from an end."""


class PatternCounts(Frozen, Mapping[str, int]):
    """A mapping of each pattern of size `k` to a count in `n` points."""

    n: int
    k: int
    counts: Array

    def __init__(self, n: int, k: int, counts: Array) -> None:
        counts = np.array(counts, dtype=None)
        if counts.dtype.kind == "i":
            counts = counts.astype(np.int64, copy=False)
        counts.flags.writeable = False
        freeze(self, n=n, k=k, counts=counts)

    @property
    @abstractmethod
    def densities(self) -> NDArray[np.float64]:
        """The counts as shares of their sum; zeros if that is 0."""

    def __getitem__(self, pattern: PermutationLike) -> int:
        try:
            ranks = read_pattern(pattern)
        except (TypeError, ValueError):
            raise KeyError(pattern) from None
        if len(ranks) != self.k:
            raise KeyError(pattern)
        return int(self.counts[column_of(ranks)])

    def __iter__(self) -> Iterator[str]:
        return pattern_names(self.k)

    def __len__(self) -> int:
        return len(self.counts)

    def items(self) -> ItemsView[str, int]:
        """Each pattern with its count, in lexicographic order."""
        return _Items(self)

    def values(self) -> ValuesView[int]:
        """The counts as Python ints."""
        return _CountsView(self)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        is_integer = dtype is not None and np.dtype(dtype).kind in "iu"
        if is_integer and (largest := int(self.counts.max())) > np.iinfo(dtype).max:
            raise OverflowError(f"the count {largest} does not fit in {np.dtype(dtype)}")
        return self.counts.astype(dtype or self.counts.dtype, copy=copy is not False)

    def most_common(self, n: int | None = None) -> list[tuple[str, int]]:
        """The `n` commonest patterns with their counts, or all of them, as in `Counter`.

        Examples
        --------
        >>> from permcount import profile
        >>> profile("1243", 3).most_common(2)
        [('123', 2), ('132', 2)]
        """
        if n is None or n >= len(self):
            return sorted(self.items(), key=operator.itemgetter(1), reverse=True)
        return self._pairs(self._commonest_first()[: max(n, 0)].tolist())

    def to_pandas(self) -> DataFrame:
        """A DataFrame indexed by pattern, with the columns "count" and "density".

        The counts have the dtype of `counts`, so large ones stay Python ints.
        """
        pandas = import_pandas()
        index = pandas.Index(list(self), name="pattern")
        counts = pandas.Series(self.counts.copy(), index, self.counts.dtype)
        return pandas.DataFrame({"count": counts, "density": self.densities})

    def _commonest_first(self) -> Array:
        return np.argsort(-self.counts, kind="stable")

    def _pairs(self, columns: Iterable[int]) -> list[tuple[str, int]]:
        return [(spell(pattern_at(column, self.k)), int(self.counts[column])) for column in columns]

    def __repr__(self) -> str:
        def shown(columns: range) -> list[str]:
            return [f"{name!r}: {count}" for name, count in self._pairs(columns)]

        every = range(len(self))
        if self.k <= _SHOWN_WHOLE:
            parts = shown(every)
        else:
            left_out = f"... {len(self) - _ENDS:,} more ..."
            parts = [*shown(every[: _ENDS // 2]), left_out, *shown(every[-_ENDS // 2 :])]
        sizes = ", ".join(
            f"{name}={value}" for name, value in vars(self).items() if name != "counts"
        )
        return f"{type(self).__name__}({sizes}, {{{', '.join(parts)}}})"


def import_pandas() -> Any:
    """The module pandas, for a `to_pandas`, or an error that says how to get it."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: run pip install pandas") from error
    return pandas


def as_html(profile: PatternCounts, caption: str) -> str:
    """HTML tables of a profile: all its patterns, or the commonest and the rarest."""
    densities = profile.densities

    def rows(columns: Sequence[int]) -> list[tuple[str, int, float]]:
        pairs = zip(profile._pairs(columns), densities[columns].tolist(), strict=True)
        return [(name, count, density) for (name, count), density in pairs]

    if profile.k <= _SHOWN_WHOLE:
        return drawing.profile_tables(caption, [("pattern", rows(range(len(profile))))])
    order = profile._commonest_first()
    commonest, rarest = order[:_ENDS].tolist(), order[::-1][:_ENDS].tolist()
    caption += f": {2 * _ENDS} of its {len(profile):,} patterns. to_pandas() has them all."
    return drawing.profile_tables(
        caption, [("commonest", rows(commonest)), ("rarest", rows(rarest))]
    )


class _Items(ItemsView[str, int]):
    """A profile's items, without `Mapping`'s look-up for each of up to millions of names."""

    def __init__(self, profile: PatternCounts) -> None:
        super().__init__(profile)
        self._profile = profile

    def __iter__(self) -> Iterator[tuple[str, int]]:
        return zip(self._profile, self._profile.counts.tolist(), strict=True)


class _CountsView(ValuesView[int]):
    def __init__(self, profile: PatternCounts) -> None:
        super().__init__(profile)
        self._profile = profile

    def __iter__(self) -> Iterator[int]:
        return iter(self._profile.counts.tolist())
