"""Maps between double posets."""

from __future__ import annotations

import collections
from collections.abc import Iterator
from typing import Any, get_args

import numpy as np

from permcount.algebra import prices
from permcount.algebra.labelled import MAX_SIZE, labelled_orders
from permcount.algebra.motifs import PosetLike, Structure, as_poset
from permcount.base.aliases import Array, MorphismKind
from permcount.base.arguments import one_of
from permcount.base.machine import check_memory
from permcount.drawing.galleries import WeightedGallery
from permcount.execution.integers import integer_bytes
from permcount.execution.options import Options
from permcount.execution.runner import Runner
from permcount.execution.work import DAY
from permcount.structures.double_poset import DoublePoset, orders_of
from permcount.structures.orders import bits, opposite

MAX_SOURCE = 12
MAX_STEPS = 2_000_000
_POSET_BYTES = 3000


def count_morphisms(
    d: PosetLike,
    e: PosetLike,
    kind: MorphismKind = "hom",
    *,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> int:
    """Count the maps from `d` to `e` that keep both strict orders.

    Parameters
    ----------
    d, e : DoublePoset, tree or permutation
        `d` may have at most 12 vertices, and the search stops with an error past two million
        steps. Into a large permutation, `count` gives the homomorphisms far faster.
    kind : {"hom", "mono", "epi", "embedding", "iso"}
        All such maps; the injective ones; the surjective ones; the injective ones that add
        no relation; or the embeddings that are onto.
    progress, max_seconds
        As in `count`.

    Examples
    --------
    >>> fork = DoublePoset(3, west=[(0, 1), (0, 2)], south=[(0, 1), (0, 2)])
    >>> [count_morphisms(fork, "123", kind) for kind in ("hom", "mono", "embedding")]
    [5, 2, 0]
    """
    options = Options(progress=progress, max_seconds=max_seconds)
    one_of(kind, "kind", get_args(MorphismKind))
    source, target = _read_poset(d), _read_poset(e)
    if source.size > MAX_SOURCE:
        raise ValueError(
            f"the search grows factorially, so the limit is {MAX_SOURCE} vertices in the source, "
            f"not {source.size}; == tests isomorphism, and count() maps into a permutation"
        )
    onto = kind in ("epi", "iso")
    injective = kind not in ("hom", "epi")
    if (onto and source.size < target.size) or (injective and source.size > target.size):
        return 0
    allowed = _allowed_images(source, target, injective, kind in ("embedding", "iso"))
    with options.start(prices.in_python(prices.SEARCH_STEP, "use smaller posets")) as runner:
        return _count_maps(allowed, target.size, onto, runner)


def _count_maps(allowed: list[list[list[int]]], targets: int, onto: bool, runner: Runner) -> int:
    """Count the maps into this many `targets` that obey the table of `_allowed_images`."""
    sources = len(allowed)
    everything = (1 << targets) - 1
    # A state holds the images still open to each vertex yet to be mapped, then the targets
    # yet to be hit. Partial maps that reach the same state are continued together.
    open_images = [everything] * sources
    states = {(*open_images, everything if onto else 0): 1}
    steps = 0
    for vertex in range(sources):
        following: dict[tuple[int, ...], int] = collections.defaultdict(int)
        if vertex == sources - 1 and not onto:
            return sum(ways * state[0].bit_count() for state, ways in states.items())
        continuations = sum(state[0].bit_count() for state in states)
        steps += continuations
        if steps > MAX_STEPS:
            raise ValueError(
                f"the search is past its limit of {MAX_STEPS:,} steps; use smaller posets, "
                "or count() for homomorphisms into a permutation"
            )
        state_bytes = 150 + (sources - vertex) * integer_bytes(targets)
        check_memory(continuations * state_bytes, "the search", "use smaller posets")
        seconds = continuations * prices.SEARCH_STEP
        runner.take_on(seconds)
        for (images, *later, unhit), ways in runner.paced(states.items(), seconds):
            for image in bits(images):
                narrowed = tuple(map(int.__and__, later, allowed[vertex][image]))
                left = unhit & ~(1 << image)
                if all(narrowed) and left.bit_count() <= len(narrowed):
                    following[(*narrowed, left)] += ways
        states = following
    return sum(states.values())


def hom_to_embeddings(
    d: PosetLike, *, progress: bool | None = None, max_seconds: float | None = DAY
) -> dict[DoublePoset, int]:
    """The paper's Φ: the coefficients that turn counts of embeddings into homomorphisms.

    For every double poset e, the homomorphisms from `d` to e number the sum of each
    coefficient times the embeddings of its poset in e.

    Parameters
    ----------
    d : DoublePoset, tree or permutation
        With at most 5 vertices.
    progress, max_seconds
        As in `count`.

    Examples
    --------
    >>> for poset, coefficient in hom_to_embeddings(DoublePoset(2, west=[(0, 1)])).items():
    ...     print(coefficient, poset)
    1 DoublePoset(2, west=[(1, 0)], south=[])
    1 DoublePoset(2, west=[(1, 0)], south=[(1, 0)])
    1 DoublePoset(2, west=[(1, 0)], south=[(0, 1)])
    """
    options = Options(progress=progress, max_seconds=max_seconds)
    poset = _read_poset(d)
    if poset.size > MAX_SIZE:
        raise ValueError(
            f"the result grows faster than factorially, so the limit is {MAX_SIZE} vertices, "
            f"not {poset.size}; expand() gives its part on permutations"
        )
    tallies = _epimorphisms(poset)
    images = [
        (k, west, south)
        for k, west in sorted(tallies)
        for south in np.flatnonzero(tallies[k, west]).tolist()
    ]
    advice = "use a smaller poset"
    check_memory(len(images) * _POSET_BYTES, f"these {len(images):,} posets", advice)
    work = prices.in_python(len(images) * prices.IMAGE, advice)
    with options.start(work) as runner:
        return WeightedGallery(
            (labelled_orders(k).poset(west, south), int(tallies[k, west][south]))
            for k, west, south in runner.paced(images, work.seconds)
        )


def _epimorphisms(poset: DoublePoset) -> dict[tuple[int, int], Array]:
    """Count a poset's epimorphisms: ``result[size, west][south]`` onto each canonical image.

    Up to an automorphism of its image, an epimorphism is a partition of the vertices, with two
    orders on its blocks that contain the poset's own.
    """
    tallies: dict[tuple[int, int], Any] = collections.defaultdict(int)
    for block in _partitions(poset.size):
        table = labelled_orders(len(set(block)))
        wests, souths = (
            table.containing({(block[a], block[b]) for a, b in pairs}) for pairs in poset.hasse()
        )
        for west in wests:
            name, names = table.canonical(west, souths)
            tallies[table.k, name] += np.bincount(names, minlength=len(table.codes))
    return tallies


def _read_poset(value: Any) -> DoublePoset:
    if isinstance(value, Structure):
        return as_poset(value)
    try:
        return DoublePoset.from_permutation(value)
    except TypeError:
        raise TypeError(
            f"expected a DoublePoset, a tree or a permutation, not {type(value).__name__}"
        ) from None


def _allowed_images(
    source: DoublePoset, target: DoublePoset, injective: bool, reflecting: bool
) -> list[list[list[int]]]:
    """``result[v][image]`` has a mask of the images then left to each vertex after v."""
    ours = [*orders_of(source), *map(opposite, orders_of(source))]
    theirs = [*orders_of(target), *map(opposite, orders_of(target))]

    def remaining(vertex: int, image: int, other: int) -> int:
        mask = ~(1 << image) if injective else ~0
        for related, images in zip(ours, theirs, strict=True):
            if (related[vertex] >> other) & 1:
                mask &= images[image]
            elif reflecting:
                mask &= ~images[image]
        return mask

    return [
        [[remaining(v, i, u) for u in range(v + 1, source.size)] for i in range(target.size)]
        for v in range(source.size)
    ]


def _partitions(size: int) -> Iterator[tuple[int, ...]]:
    """Each partition of the vertices, as the block of each vertex."""
    if size == 0:
        yield ()
        return
    for block in _partitions(size - 1):
        yield from ((*block, last) for last in range(len(set(block)) + 1))
