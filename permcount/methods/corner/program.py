"""Builds the table of steps that `kernel.py` runs, from sums and products of per-point vectors.

Take the corner tree "SW(SW)", which counts 123. Its middle vertex is ``q = sum(SOUTH_WEST, one)``,
its root is ``r = sum(SOUTH_WEST, q)``, and ``add_term([r])`` asks for the count. Another tree that
needs q gets the same vector. A vector has *degree* d if it sums over d points, and so is below n^d.
"""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import round_up
from permcount.methods.corner import kernel
from permcount.structures.flat import Direction

SOUTH_WEST = (-1, -1)


class Node(NamedTuple):
    """One vector, as an operation of `kernel.py` on the vectors with these numbers."""

    operation: int
    operands: tuple[int, ...] = ()
    direction: Direction = (0, 0)
    pin: int = -1


class Program(NamedTuple):
    """The arrays that `kernel.run_program` reads, and what a driver needs besides."""

    steps: Array
    levels: Array
    terms: Array
    kept: Array
    waves: list[tuple[int, int]]
    """Ranges of whole-vector steps. They alternate: independent sweeps, then pointwise steps."""
    slots: int
    tile_slots: int
    degree: int
    """The highest degree of a vector that a term reads or that is kept."""
    step_degrees: list[int]


class Builder:
    """Builds a `Program`. Each vector is a number, and equal expressions get the same number.

    Up to `pins` points are pinned, and vectors may depend on where they are.
    """

    def __init__(self, pins: int = 0) -> None:
        self.pins = pins
        self.nodes: list[Node] = []
        self.degrees: list[int] = []
        self.levels: list[int] = []
        """0 for a vector that no pin affects; otherwise 1 + the last pin that does."""
        self._numbers: dict[Node, int] = {}
        self._factors: dict[int, tuple[int, ...]] = {}
        self._terms: list[tuple[int, int]] = []
        self.one = self._add(Node(kernel.ONE), 0)
        self._factors[self.one] = ()
        self._products: dict[tuple[int, ...], int] = {(): self.one}

    def side(self, pin: int, direction: Direction) -> int:
        """The vector that is 1 at the points in a direction from a pin, and 0 elsewhere."""
        return self._add(Node(kernel.SIDE, (), direction, pin), 0)

    def at(self, pin: int, vector: int) -> int:
        """The constant vector of another's entry at a pin."""
        if vector == self.one:
            return vector
        return self._add(Node(kernel.AT, (vector,), pin=pin), self.degrees[vector])

    def product(self, vectors: Iterable[int]) -> int:
        """The pointwise product."""
        factors = self._flatten(vectors)
        result = self.one
        if factors in self._products:
            return self._products[factors]
        for count, factor in enumerate(factors, 1):
            degree = self.degrees[result] + self.degrees[factor]
            node = Node(kernel.PRODUCT, (result, factor))
            result = factor if count == 1 else self._add(node, degree)
            self._products[factors[:count]] = result
            self._factors[result] = factors[:count]
        return result

    def sum(self, direction: Direction, vector: int) -> int:
        """At each point, the sum of a vector over the points in a direction."""
        degree = self.degrees[vector] + 1
        if vector == self.one and any(direction):
            if not all(direction):
                return self._add(Node(kernel.LEAF, (), direction), degree)
            counts = self._add(Node(kernel.COUNT), degree)
            if direction == SOUTH_WEST:
                return counts
            return self._add(Node(kernel.LEAF, (counts,), direction), degree)
        if all(direction) and (clipped := self._clipped_sum(direction, vector)) is not None:
            return clipped
        return self._add(Node(kernel.SUM, (vector,), direction), degree)

    def add_term(self, vectors: Iterable[int], search: bool = True) -> None:
        """Add a result: the sum over all points of a product of vectors.

        The factors are split into two halves of similar degree. A `search` finds the halves that
        share most with earlier terms, and takes longer.
        """
        factors = self._flatten(vectors)
        if search and len(factors) <= 6:
            sides = itertools.product((0, 1), repeat=len(factors))
            halves = min((_split(factors, side) for side in sides), key=self._cost_of_halves)
        else:
            halves = [[], []]
            for factor in sorted(factors, key=self.degrees.__getitem__, reverse=True):
                min(halves, key=self._degree).append(factor)
        self._terms.append((self.product(halves[0]), self.product(halves[1])))

    def finish(self, kept: Sequence[int] = ()) -> Program:
        """The program that computes the terms, and also returns the vectors in `kept`."""
        levels, degrees = self.levels, self.degrees
        outputs = {*kept, *itertools.chain(*self._terms)}
        whole, tiled = _whole_and_tiled(self, outputs, kept)
        waves = _waves(self, whole)
        in_waves = list(itertools.chain(*waves))
        lasting = outputs.union(*(self.nodes[v].operands for v in tiled))
        slot = _assign_slots(self, waves, lasting)
        slot |= {v: ~index for index, v in enumerate(tiled)}
        steps = [_step(self.nodes[v], slot[v], slot) for v in in_waves + tiled]
        term_rows = [
            (slot[a], slot[b], degrees[a] + degrees[b], max(degrees[a], degrees[b]))
            for a, b in self._terms
        ]
        level_starts = np.searchsorted([levels[v] for v in in_waves], range(self.pins + 2))
        wave_ends = itertools.accumulate(map(len, waves), initial=0)
        return Program(
            steps=np.array(steps, np.int64).reshape(-1, len(kernel.STEP_COLUMNS)),
            levels=level_starts.astype(np.int64),
            terms=np.array(term_rows, np.int64).reshape(-1, len(kernel.TERM_COLUMNS)),
            kept=np.array([slot[v] for v in kept], np.int64),
            waves=list(itertools.pairwise(wave_ends)),
            slots=1 + max((slot[v] for v in in_waves), default=-1),
            tile_slots=len(tiled),
            degree=max((degrees[v] for v in outputs), default=0),
            step_degrees=[degrees[v] for v in in_waves + tiled],
        )

    def _add(self, node: Node, degree: int) -> int:
        if node not in self._numbers:
            self._numbers[node] = len(self.nodes)
            self.nodes.append(node)
            self.degrees.append(degree)
            self.levels.append(max([node.pin + 1, *(self.levels[v] for v in node.operands)]))
        return self._numbers[node]

    def _flatten(self, vectors: Iterable[int]) -> tuple[int, ...]:
        factors = [factor for v in vectors for factor in self._factors.get(v, (v,))]
        return tuple(sorted(factors, key=lambda factor: (self.levels[factor], factor)))

    def _degree(self, factors: list[int]) -> int:
        return sum(self.degrees[factor] for factor in factors)

    def _cost_of_halves(self, halves: list[list[int]]) -> tuple[int, int]:
        new = sum(len(half) - 1 for half in halves if tuple(half) not in self._products)
        return max(2, *map(self._degree, halves)), new

    def _clipped_sum(self, direction: Direction, vector: int) -> int | None:
        """A corner sum that needs no new sum tree when a pin moves, or None if there is none.

        The pins may enter only through the half-planes that bound that corner. Take the south-west
        sum of f times "west of the pin". West of the pin it is the south-west sum of f, and
        elsewhere it is a plain south sum.
        """
        east, north = direction
        rest = {(east, 0): (0, north), (0, north): (east, 0)}
        factors = self._flatten([vector])
        moving = [self.nodes[factor] for factor in factors if self.levels[factor]]
        if not 0 < len(moving) <= 2 or any(
            node.operation != kernel.SIDE or node.direction not in rest for node in moving
        ):
            return None
        inside = self.sum(direction, self.product(factors[:-1]))
        outside = self.sum(rest[moving[-1].direction], vector)
        node = Node(kernel.SELECT, (inside, outside, factors[-1]))
        return self._add(node, self.degrees[outside])


def _split(factors: Sequence[int], sides: Sequence[int]) -> list[list[int]]:
    halves: list[list[int]] = [[], []]
    for factor, side in zip(factors, sides, strict=True):
        halves[side].append(factor)
    return halves


def _whole_and_tiled(
    builder: Builder, outputs: set[int], kept: Sequence[int]
) -> tuple[list[int], list[int]]:
    """The vectors that the outputs need: those that must be held whole, and the others."""
    needed = set(outputs)
    whole = set(kept)
    for v, node in reversed(list(enumerate(builder.nodes))):
        if v in needed:
            needed.update(node.operands)
            if node.operation >= kernel.COUNT or builder.levels[v] < builder.pins:
                whole.add(v)
            if v in whole or node.operation == kernel.AT:
                whole.update(node.operands)
    return sorted(whole), sorted(needed - whole)


def _waves(builder: Builder, whole: list[int]) -> list[list[int]]:
    """Group the whole vectors by level, then in turn: the `COUNT`, pointwise steps, `SUM`s..."""
    wave: dict[int, int] = {}  # odd for sweeps, even for pointwise steps
    for v in whole:
        node = builder.nodes[v]
        latest = max((wave[operand] for operand in node.operands), default=0)
        if node.operation == kernel.COUNT:
            wave[v] = -1
        elif node.operation == kernel.SUM:
            wave[v] = round_up(latest, 2) + 1
        else:
            wave[v] = round_up(latest, 2)

    def level_and_wave(v: int) -> tuple[int, int]:
        return builder.levels[v], wave[v]

    groups = itertools.groupby(sorted(whole, key=level_and_wave), level_and_wave)
    return [list(group) for _, group in groups]


def _step(node: Node, target: int, slot: dict[int, int]) -> list[int]:
    """The row of the kernel's table for one vector."""
    step = [0] * len(kernel.STEP_COLUMNS)
    step[kernel.OPERATION] = node.operation
    step[kernel.TARGET] = target
    step[kernel.C] = node.pin
    step[kernel.EAST], step[kernel.NORTH] = node.direction
    for column, operand in zip((kernel.A, kernel.B, kernel.C), node.operands, strict=False):
        step[column] = slot[operand]
    return step


def _assign_slots(builder: Builder, waves: list[list[int]], lasting: set[int]) -> dict[int, int]:
    """Give each whole vector a slot, reusing those that nothing will read again."""
    last_reader = {u: v for wave in waves for v in wave for u in builder.nodes[v].operands}
    slot: dict[int, int] = {}
    free: list[int] = []
    fresh = itertools.count()
    for wave in waves:
        freed: list[int] = []
        for v in wave:
            slot[v] = free.pop() if free else next(fresh)
            for u in set(builder.nodes[v].operands) - lasting:
                # A later level runs many times, so what it reads from an earlier one stays.
                if last_reader[u] == v and builder.levels[u] == builder.levels[v]:
                    if builder.nodes[v].operation == kernel.SUM:
                        freed.append(slot[u])  # the sums of one wave may run at the same time
                    else:
                        free.append(slot[u])
        free += freed
    return slot
