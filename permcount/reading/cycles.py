"""Cycle notation."""

import re
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from permcount.reading.cells import tidy
from permcount.reading.scalars import whole
from permcount.reading.values import MAX_POINTS

_CYCLE = re.compile(r"[(\[{]\s*((?:\d++(?:\s*[,;]\s*|\s+)?)*+)[)\]}]")
_FORM = "write cycles as '(1,2)(3,4)' or [(1, 2), (3, 4)]"


def from_cycles(cycles: Any, n: int | None = None) -> NDArray[np.int64]:
    """The 0-based permutation that has these disjoint cycles.

    Parameters
    ----------
    cycles : str or iterable of iterables
        Such as ``"(1,2)(3,4)"``, ``"(1 2)(3 4)"`` or ``[(1, 2), (3, 4)]``. Each point maps to
        the next in its cycle. Points are 1-based, unless a 0 appears. In text without any
        separator, such as ``"(12)(34)"``, each digit from 1 to 9 is a point.
    n : int, optional
        The number of points. By default the largest that appears. The others are fixed.

    Examples
    --------
    >>> from_cycles("(1,3,2)")
    array([2, 0, 1])
    >>> from_cycles([(0, 1)], n=4)
    array([1, 0, 2, 3])
    """
    read = _from_text(cycles) if isinstance(cycles, str) else _from_sequences(cycles)
    points = np.array([point for cycle in read for point in cycle], np.int64)
    images = np.array([point for cycle in read for point in cycle[1:] + cycle[:1]], np.int64)
    seen, times = np.unique(points, return_counts=True)
    if (times > 1).any():
        raise ValueError(
            f"the point {seen[times.argmax()]} appears more than once, and systems multiply cycles "
            "in opposite orders; multiply them out into disjoint cycles"
        )
    base = int(points.all())
    least = int(points.max(initial=0)) + 1 - base
    size = least if n is None else whole(n, "n (at least the largest point)", least, MAX_POINTS)
    perm = np.arange(size, dtype=np.int64)
    perm[points - base] = images - base
    return perm


def _from_text(text: str) -> list[list[int]]:
    text = re.sub(r'^(Permutation|Cycles)|^"|"$', "", tidy(text).strip())
    rest = _CYCLE.sub("", text)
    stray = re.sub(r"[\s,]", "", rest)
    if stray not in ("", "[]", "()", "{}", "[{}]", "([])"):
        raise ValueError(f"{rest.strip()[:40]!r} is not a cycle of whole numbers; {_FORM}")
    cycles = [re.findall(r"\d+", inside) for inside in _CYCLE.findall(text)]
    digits = "".join(cycle[0] for cycle in cycles if cycle)
    if all(len(cycle) < 2 for cycle in cycles) and len(set(digits) - {"0"}) == len(digits):
        cycles = [list("".join(cycle)) for cycle in cycles]
    elif all(len(cycle) < 2 for cycle in cycles) and any(len(c[0]) > 1 for c in cycles if c):
        fixed = sorted(int(cycle[0]) for cycle in cycles if cycle)
        if fixed != list(range(min(fixed[0], 1), fixed[-1] + 1)):
            raise ValueError(f"in {text[:40]!r}, a point may be a digit or a number; {_FORM}")
    return _from_sequences([map(int, cycle) for cycle in cycles])


def _from_sequences(cycles: Any) -> list[list[int]]:
    if not isinstance(cycles, Iterable) or isinstance(cycles, bytes | Mapping):
        raise TypeError(f"cycles cannot be {type(cycles).__name__}; {_FORM}")
    read = []
    for index, cycle in enumerate(cycles):
        if not isinstance(cycle, Iterable) or isinstance(cycle, str | bytes | Set | Mapping):
            raise TypeError(f"cycle {index} is {type(cycle).__name__}, not a sequence; {_FORM}")
        read.append([whole(point, f"a point of cycle {index}", 0, MAX_POINTS) for point in cycle])
    return read
