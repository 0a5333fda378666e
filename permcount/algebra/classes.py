"""One of each isomorphism class of trees and of double posets."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from permcount.algebra.labelled import MAX_SIZE, labelled_orders
from permcount.base.arguments import read_int
from permcount.base.machine import check_memory
from permcount.drawing.galleries import Gallery
from permcount.structures.double_poset import CornerTree, DoublePoset, SNPolytree
from permcount.structures.flat import LABELS
from permcount.structures.tree53 import Tree53
from permcount.structures.tree_text import branch_text

_K = "the number of vertices k (the classes soon grow too many to list)"


def corner_trees(k: int) -> list[CornerTree]:
    """One of each isomorphism class of corner trees on `k` vertices, for k up to 8.

    Examples
    --------
    >>> [str(tree) for tree in corner_trees(2)]
    ['SW', 'SE', 'NW', 'NE']
    """
    k = read_int(k, _K, 0, 8)
    _check_room(k, 8, 700)
    return Gallery(map(CornerTree, _forests(k - 1, LABELS, k)))


def sn_polytrees(k: int) -> list[SNPolytree]:
    """One of each isomorphism class of SN polytrees on `k` vertices, for k up to 8.

    Examples
    --------
    >>> len(sn_polytrees(4))
    52
    """
    k = read_int(k, _K, 0, 8)
    _check_room(k, 8, 400)
    centred = _forests(k - 1, LABELS, k // 2)
    return Gallery(dict.fromkeys(CornerTree(text).to_polytree() for text in centred))


def tree53s(k: int) -> list[Tree53]:
    """The members of Tree_5/3 on `k` vertices, MAX included, for k up to 14.

    Examples
    --------
    >>> tree53s(4)
    [Tree53('NW(SW)'), Tree53('NW, SW'), Tree53('NW(NW)')]
    """
    k = read_int(k, _K, 0, 14)
    _check_room(k, 14, 60)
    found = Gallery()
    for spine in (2, 3):
        spare = k - 1 - spine
        for sizes in itertools.product(range(spare + 1), repeat=spine):
            if sum(sizes) == spare:
                hanging = [_forests(size, ("SW",), size) for size in sizes]
                found += map(_on_spine, itertools.product(*hanging))
    return found


def double_posets(k: int) -> list[DoublePoset]:
    """One of each isomorphism class of double posets on `k` vertices, for k up to 5.

    Examples
    --------
    >>> len(double_posets(3))
    65
    """
    k = read_int(k, _K, 0, MAX_SIZE)
    _check_room(k, MAX_SIZE, 60)
    table = labelled_orders(k)
    return Gallery(
        table.poset(west, south)
        for west, souths in table.least_south.items()
        for south in np.unique(souths).tolist()
    )


def _on_spine(forests: tuple[str, ...]) -> Tree53:
    """The tree with these forests hanging from the vertices of its spine, from ME to MN."""
    *outer, text = forests
    for forest in reversed(outer):
        text = _join(branch_text("NW", text), forest)
    return Tree53(text)


def _check_room(k: int, largest: int, megabytes: int) -> None:
    """The list for the `largest` k takes that much, and each vertex fewer a third at most."""
    size = megabytes * 10**6 / 3 ** (largest - k)
    check_memory(size, f"the list for {k} vertices", "use a smaller k")


def _join(first: str, rest: str) -> str:
    return f"{first}, {rest}" if rest else first


@functools.cache
def _forests(vertices: int, labels: tuple[str, ...], largest: int) -> tuple[str, ...]:
    """The multisets of labelled branches, each of at most `largest`, with this many vertices."""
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
