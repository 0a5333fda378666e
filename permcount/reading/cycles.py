"""Reading a permutation from cycle notation, as text, as lists, or as SymPy's objects."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from permcount.base.aliases import CyclesLike
from permcount.base.arguments import read_int
from permcount.base.errors import warn
from permcount.base.machine import check_memory
from permcount.reading.cells import are_consecutive, tidy
from permcount.reading.shapes import collect
from permcount.reading.values import MAX_POINTS

_CYCLE = re.compile(r"[(\[{]\s*+((?:\d++\s*+[,;]?\s*+)*)[)\]}]")
_CALL = re.compile(
    r"(?:Permutation|Cycle)\s*(?P<arguments>\(.*?)(?:,?\s*size\s*=\s*(?P<size>\d+)\s*)?\)", re.S
)
_ONE_LIST = re.compile(r"\[[\d\s,]*\]")
_POINT = re.compile(r"\d+")
_FORM = "write cycles as '(1,2)(3,4)' or [(1, 2), (3, 4)]"
_AS_ARRAY = "give so long a permutation as an array, in one-line notation"
_POINT_BYTES = 100


class _ParsedCycles(NamedTuple):
    cycles: list[list[int]]
    base: int | None = None
    """The number of the first point, if the notation fixes it."""
    size: int = 0
    """The number of points, if the notation gives one."""


def from_cycles(cycles: CyclesLike, n: int | None = None) -> NDArray[np.int64]:
    """The 0-based permutation that has these disjoint cycles.

    Parameters
    ----------
    cycles : str, iterable of iterables, or SymPy permutation
        Such as ``"(1,2)(3,4)"``, ``"(1 2)(3 4)"`` or ``[(1, 2), (3, 4)]``. Each point maps to
        the next in its cycle. Points are 1-based, unless a 0 appears. In text without any
        separator, such as ``"(12)(34)"``, each digit from 1 to 9 is a point. SymPy's permutations
        are read as SymPy means them, as objects or as text such as ``"Permutation(1, 2)"``.
    n : int, optional
        The number of points. By default the largest that appears. The others are fixed.

    Examples
    --------
    >>> from_cycles("(1,3,2)")
    array([2, 0, 1])
    >>> from_cycles([(0, 1)], n=4)
    array([1, 0, 2, 3])
    """
    read, base, size = _read(cycles)
    points = np.array([point for cycle in read for point in cycle], np.int64)
    images = np.array([point for cycle in read for point in cycle[1:] + cycle[:1]], np.int64)
    seen, times = np.unique(points, return_counts=True)
    if (times > 1).any():
        raise ValueError(
            f"the point {seen[times.argmax()]} appears more than once, and systems multiply cycles "
            "in opposite orders; multiply them out into disjoint cycles"
        )
    if base is None:
        base = 0 if 0 in seen else 1
    least = max(size, int(points.max(initial=base - 1)) + 1 - base)
    size = least if n is None else read_int(n, "n (at least the largest point)", least, MAX_POINTS)
    advice = "number the points from 1, without gaps" if size == least else "use a smaller n"
    check_memory(8 * size, f"a permutation of {size:,} points", advice)
    perm = np.arange(size, dtype=np.int64)
    perm[points - base] = images - base
    return perm


def _read(cycles: Any) -> _ParsedCycles:
    if hasattr(cycles, "full_cyclic_form"):  # SymPy's Permutation
        return _ParsedCycles(cycles.full_cyclic_form, base=0)
    if isinstance(cycles, dict) and type(cycles).__name__ == "Cycle":  # and its Cycle
        return _ParsedCycles(_cycles_of(dict(cycles.items())), base=0)
    if not isinstance(cycles, str):
        return _ParsedCycles(_from_sequences(cycles))
    text = tidy(cycles).strip().removeprefix('"').removesuffix('"')
    if (call := _CALL.fullmatch(text)) is not None:
        return _from_call(call["arguments"] + ")", int(call["size"] or 0))
    read = _from_text(text.removeprefix("Cycles").removeprefix("Permutation"))
    points = _POINT.findall(text)
    if _ONE_LIST.fullmatch(text) and len(points) > 1 and are_consecutive(points):
        warn(f"{text[:40]!r} is read as one cycle; for one-line notation use standardize")
    return _ParsedCycles(read)


def _from_call(arguments: str, size: int) -> _ParsedCycles:
    """Parse what follows ``Permutation`` or ``Cycle`` in SymPy's text, or in Sage's."""
    size = read_int(size, "size", 0, MAX_POINTS)
    if _ONE_LIST.fullmatch(arguments[1:-1].strip()):
        values = _POINT.findall(arguments)
        if not are_consecutive(values):
            raise ValueError(
                f"{arguments[:40]!r} is one-line notation, but no permutation; {_FORM}"
            )
        images = list(map(int, values))
        least = min(images, default=0)
        return _ParsedCycles(_cycles_of({x: y - least for x, y in enumerate(images)}), 0, size)
    if re.match(r"\(\s*\[?\s*\(", arguments):  # cycles as tuples are Sage's
        return _ParsedCycles(_from_text(arguments), None, size)
    return _ParsedCycles(
        _from_sequences(map(int, cycle) for cycle in _numbers_by_cycle(arguments)), 0, size
    )


def _cycles_of(images: dict[int, int]) -> list[list[int]]:
    """The cycles of a permutation that maps each point to its image, fixed points included."""
    unseen = dict(images)
    cycles = []
    for point in images:
        cycle = []
        while point in unseen:
            cycle.append(point)
            point = unseen.pop(point)
        cycles.append(cycle)
    return cycles


def _numbers_by_cycle(text: str) -> list[list[str]]:
    rest = _CYCLE.sub("", text)
    stray = re.sub(r"[\s,]", "", rest)
    if stray not in ("", "[]", "()", "{}", "[{}]", "([])"):
        raise ValueError(f"{rest.strip()[:40]!r} is not a cycle of whole numbers; {_FORM}")
    return [_POINT.findall(inside) for inside in _CYCLE.findall(text)]


def _from_text(text: str) -> list[list[int]]:
    cycles = _numbers_by_cycle(text)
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
    return collect(itertools.starmap(_from_sequence, enumerate(cycles)), "the cycles", _AS_ARRAY)


def _from_sequence(index: int, cycle: Any) -> list[int]:
    if not isinstance(cycle, Iterable) or isinstance(cycle, str | bytes | Set | Mapping):
        raise TypeError(f"cycle {index} is {type(cycle).__name__}, not a sequence; {_FORM}")
    given = collect(cycle, f"the points of cycle {index}", _AS_ARRAY)
    check_memory(_POINT_BYTES * len(given), f"cycle {index}", _AS_ARRAY)
    return [read_int(point, f"a point of cycle {index}", 0, MAX_POINTS) for point in given]
