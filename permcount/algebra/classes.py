"""One of each isomorphism class of trees and of double posets."""

from __future__ import annotations

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from permcount.algebra import prices
from permcount.algebra.labelled import MAX_SIZE, labelled_orders
from permcount.base.arguments import read_int
from permcount.base.machine import check_memory
from permcount.drawing.galleries import Gallery
from permcount.execution.options import Options
from permcount.execution.work import DAY
from permcount.structures.corner_tree import CornerTree
from permcount.structures.double_poset import DoublePoset
from permcount.structures.flat import LABELS
from permcount.structures.sn_polytree import SNPolytree
from permcount.structures.tree53 import Tree53
from permcount.structures.tree_text import branch_text

_K = "the number of vertices k (the classes soon grow too many to list)"
_ADVICE = "use a smaller k"


class _LongestList(NamedTuple):
    """A family's largest k, and that list's cost. A vertex costs a factor of `growth` or more."""

    k: int
    megabytes: int
    seconds: float
    growth: float


_CORNER_TREES = _LongestList(8, 700, 15, growth=7)
_POLYTREES = _LongestList(8, 400, 10, growth=6)
_TREE53S = _LongestList(14, 60, 1.2, growth=2.8)
_DOUBLE_POSETS = _LongestList(MAX_SIZE, 60, 0.3, growth=20)


def corner_trees(
    k: int, *, progress: bool | None = None, max_seconds: float | None = DAY
) -> list[CornerTree]:
    """One of each isomorphism class of corner trees on `k` vertices, for k up to 8.

    `progress` and `max_seconds` are as in `count`.

    Examples
    --------
    >>> [str(tree) for tree in corner_trees(2)]
    ['SW', 'SE', 'NW', 'NE']
    """
    with _listing(k, _CORNER_TREES, progress, max_seconds) as (k, paced):
        return Gallery(map(CornerTree, paced(_forests(k - 1, LABELS, k))))


def sn_polytrees(
    k: int, *, progress: bool | None = None, max_seconds: float | None = DAY
) -> list[SNPolytree]:
    """One of each isomorphism class of SN polytrees on `k` vertices, for k up to 8.

    `progress` and `max_seconds` are as in `count`.

    Examples
    --------
    >>> len(sn_polytrees(4))
    52
    """
    with _listing(k, _POLYTREES, progress, max_seconds) as (k, paced):
        centred = paced(_forests(k - 1, LABELS, k // 2))
        return Gallery(dict.fromkeys(CornerTree(text).to_polytree() for text in centred))


def tree53s(
    k: int, *, progress: bool | None = None, max_seconds: float | None = DAY
) -> list[Tree53]:
    """The members of Tree_5/3 on `k` vertices, MAX included, for k up to 14.

    `progress` and `max_seconds` are as in `count`.

    Examples
    --------
    >>> tree53s(4)
    [Tree53('NW(SW)'), Tree53('NW, SW'), Tree53('NW(NW)')]
    """
    with _listing(k, _TREE53S, progress, max_seconds) as (k, paced):
        return Gallery(map(_on_spine, paced(list(_hanging_forests(k)))))


def double_posets(
    k: int, *, progress: bool | None = None, max_seconds: float | None = DAY
) -> list[DoublePoset]:
    """One of each isomorphism class of double posets on `k` vertices, for k up to 5.

    `progress` and `max_seconds` are as in `count`.

    Examples
    --------
    >>> len(double_posets(3))
    65
    """
    with _listing(k, _DOUBLE_POSETS, progress, max_seconds) as (k, paced):
        table = labelled_orders(k)
        pairs = [
            (west, south)
            for west, souths in table.least_south.items()
            for south in np.unique(souths).tolist()
        ]
        return Gallery(itertools.starmap(table.poset, paced(pairs)))


@contextlib.contextmanager
def _listing(
    k: int, longest: _LongestList, progress: bool | None, max_seconds: float | None
) -> Iterator[tuple[int, Callable[[Any], Iterator[Any]]]]:
    """Check a list's arguments and cost. Give k, and `Runner.paced` to loop over its members."""
    options = Options(progress=progress, max_seconds=max_seconds)
    k = read_int(k, _K, 0, longest.k)
    share = longest.growth ** (k - longest.k)
    check_memory(longest.megabytes * 10**6 * share, f"the list for {k} vertices", _ADVICE)
    work = prices.in_python(longest.seconds * share, _ADVICE)
    with options.start(work) as runner:
        yield k, lambda items: runner.paced(items, work.seconds)


def _hanging_forests(k: int) -> Iterator[tuple[str, ...]]:
    """For each member of Tree_5/3 on k vertices, the forest at each vertex from ME to MN."""
    for spine in (2, 3):
        spare = k - 1 - spine
        for sizes in itertools.product(range(spare + 1), repeat=spine):
            if sum(sizes) == spare:
                yield from itertools.product(*(_forests(size, ("SW",), size) for size in sizes))


def _on_spine(forests: tuple[str, ...]) -> Tree53:
    """The tree with these forests hanging from the vertices of its spine, from ME to MN."""
    *outer, text = forests
    for forest in reversed(outer):
        text = _join(branch_text("NW", text), forest)
    return Tree53(text)


def _join(first: str, rest: str) -> str:
    return f"{first}, {rest}" if rest else first


@functools.cache
def _forests(vertices: int, labels: tuple[str, ...], largest: int) -> tuple[str, ...]:
    """The text of each forest on this many vertices, with no branch of more than `largest`."""
    if vertices <= 0:
        return ("",) if vertices == 0 else ()
    return tuple(_by_largest_branch(vertices, labels, min(largest, vertices)))


def _by_largest_branch(vertices: int, labels: tuple[str, ...], largest: int) -> Iterator[str]:
    for size in range(1, largest + 1):
        branches = [branch_text(a, b) for a in labels for b in _forests(size - 1, labels, size - 1)]
        for copies in range(1, vertices // size + 1):
            for rest in _forests(vertices - copies * size, labels, size - 1):
                for chosen in itertools.combinations_with_replacement(branches, copies):
                    yield _join(", ".join(chosen), rest)
