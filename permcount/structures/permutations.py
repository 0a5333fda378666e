"""Values to ranks: `standardize` and `from_xy`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from permcount.checks import generator, one_of
from permcount.structures.values import Values, read_values

TIES = ("raise", "first", "random")


class TieError(ValueError):
    """Two equal values, where distinct ones are needed."""

    def __init__(self, value: str, first: int, second: int, name: str = "") -> None:
        super().__init__(value, first, second, name)
        self.value, self.first, self.second, self.name = value, first, second, name

    def __str__(self) -> str:
        way_out = "ties='first' or ties='random'"
        if not self.name:
            way_out = "standardize(values, ties='first') or standardize(values, ties='random')"
        return (
            f"tie{' in ' + self.name if self.name else ''}: the value {self.value} is at "
            f"positions {self.first} and {self.second}; break ties with {way_out}"
        )


def standardize(values: Any, *, ties: str = "raise", rng: Any = None) -> NDArray[np.int64]:
    """Replace each value by its rank, which gives a 0-based permutation.

    Parameters
    ----------
    values : sequence, array or str
        Comparable values.
    ties : {"raise", "first", "random"}
        Whether equal values are an error, are ranked in order of appearance, or are
        ranked at random.
    rng : seed or numpy.random.Generator, optional
        For ``ties="random"``.

    Examples
    --------
    >>> standardize([0.5, -1.0, 7.0])
    array([1, 0, 2])
    >>> standardize([3, 1, 3], ties="first")
    array([1, 0, 2])
    """
    return invert(sort_order(read_values(values), ties, rng))


def from_xy(x: Any, y: Any, *, ties: str = "raise", rng: Any = None) -> NDArray[np.int64]:
    """The 0-based permutation of a scatter plot: the ranks of `y`, in order of `x`.

    Parameters
    ----------
    x, y : sequence, array or str
        Comparable values, equally many.
    ties, rng
        As in `standardize`. Random ties are broken independently in `x` and `y`.

    Examples
    --------
    >>> from_xy([0.3, 0.1, 0.2], [5, 9, 7])
    array([2, 1, 0])
    """
    return rank_pair(*read_pair(x, y), ties, rng).astype(np.int64)


def rank_pair(x: Values, y: Values, ties: str, rng: Any) -> NDArray[np.uint32]:
    """`from_xy`, for values that were read already."""
    rng = generator(rng) if ties == "random" else None
    by_x = sort_order(x, ties, rng, "x")
    return invert(sort_order(y, ties, rng, "y"), np.uint32).take(by_x)


def read_pair(x: Any, y: Any) -> tuple[Values, Values]:
    """Read two columns of the same length."""
    first, second = read_values(x), read_values(y)
    if len(first.keys) != len(second.keys):
        raise ValueError(
            f"x and y must have the same length, but x has {len(first.keys)} values "
            f"and y has {len(second.keys)}"
        )
    return first, second


def invert(perm: NDArray[Any], dtype: type = np.int64) -> NDArray[Any]:
    """The inverse of a 0-based permutation, or of each row."""
    inverse: NDArray[Any] = np.empty(perm.shape, dtype)
    np.put_along_axis(inverse, perm, np.arange(perm.shape[-1], dtype=dtype), axis=-1)
    return inverse


def refuse_missing(values: Values, name: str = "", way_out: str = "drop or fill it first") -> None:
    """Raise an error that points to the first missing entry, if there is one."""
    if values.missing is not None:
        raise ValueError(
            f"missing value (NaN, NaT, NA, None or masked){' in ' + name if name else ''} "
            f"at position {values.missing.argmax()}: it has no rank; {way_out}"
        )


def sort_order(
    values: Values, ties: str = "raise", rng: Any = None, name: str = ""
) -> NDArray[np.int64]:
    """The positions of the values from lowest to highest. `name` is for messages."""
    one_of(ties, "ties", TIES)
    refuse_missing(values, name)
    keys = values.keys
    if ties == "random":
        shuffle = generator(rng).permutation(len(keys))
        return shuffle[sort_order(Values(keys[shuffle]), "first")]
    order, unsure = _presort(keys)
    chosen = order[unsure]
    try:
        chosen = chosen[np.argsort(keys[chosen], kind="stable" if ties == "first" else None)]
        ordered = keys[chosen]
        level = np.flatnonzero(~(ordered[:-1] < ordered[1:]))
    except TypeError as error:
        raise TypeError(f"the values cannot be compared with each other: {error}") from None
    if (ordered[level] != ordered[level + 1]).any():
        raise TypeError("the values cannot be compared with each other: their order is partial")
    if ties == "raise" and len(level):
        first, second = np.flatnonzero(keys == ordered[level[0] : level[0] + 1])[:2].tolist()
        raise values_tied(values, first, second, name)
    order[unsure] = chosen
    return order


def values_tied(values: Values, first: int, second: int, name: str) -> TieError:
    """The error for equal values at two positions."""
    shown = values.keys if values.shown is None else values.shown
    return TieError(str(shown[first]), first, second, name)


def _presort(keys: NDArray[Any]) -> tuple[NDArray[np.int64], Any]:
    """An order that is right except among the places given, where it is by position.

    Sorting numbers is several times faster than `argsort`. So many numbers are sorted with
    their positions in place of their lowest bits, and only near-ties need a second look.
    """
    order = np.arange(len(keys), dtype=np.int64)
    if len(keys) < 2000 or keys.dtype.kind not in "iufmM" or keys.itemsize > 8:
        return order, slice(None)
    if keys.dtype.kind == "f":
        packed = np.add(keys, 0.0, dtype=np.float64).view(np.int64)  # -0.0 becomes 0.0
        flip = packed >> 63  # negative floats run backwards
        flip &= 2**63 - 1
        packed ^= flip
    else:
        offsets = keys.astype(np.uint64) - keys.min(keepdims=True).astype(np.uint64)
        offsets <<= np.uint64(64 - max(1, int(offsets.max()).bit_length()))
        packed = offsets.view(np.int64) ^ np.int64(-(2**63))
    low_bits = (1 << len(keys).bit_length()) - 1
    packed &= ~low_bits
    packed |= order
    packed.sort()
    np.bitwise_and(packed, low_bits, out=order)
    packed -= order
    close = packed[:-1] == packed[1:]
    return order, np.flatnonzero(np.append(close, False) | np.append(False, close))
