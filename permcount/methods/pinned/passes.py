"""Formulas with one pin, laid out as the passes, blocks and terms of `kernel`."""

import collections
import functools
import itertools
from collections.abc import Sequence

from permcount.methods.corner.notation import (
    SIDES,
    Monomial,
    degree,
    factors,
    moves,
    sum_and_operand,
)
from permcount.methods.pinned import kernel
from permcount.methods.pinned.products_kernel import RIGHTS

Step = tuple[int, int, int, int]
"""A row of the steps, without its target."""

MOST_DEGREE = 3
"""Of a left factor, and of a pin's weight. A right factor has at most 2."""


def parts_of(formula: str) -> tuple[Monomial, Monomial, Monomial]:
    """A formula's sides, its totals, which depend on the pin alone, and the rest."""
    ordered = sorted(factors(formula))
    sides = tuple(factor for factor in ordered if factor in SIDES)
    totals = tuple(factor for factor in ordered if factor.startswith("T"))
    rest = tuple(factor for factor in ordered if factor not in sides + totals)
    return sides, totals, rest


class Layout:
    """The rows of a `PinnedTables`, before any left factor is cut into limbs."""

    def __init__(self, formulas: Sequence[str]) -> None:
        parts = list(map(parts_of, formulas))
        blocks, places = _group([*dict.fromkeys(product for _, _, product in parts)])
        self.fixed: dict[Monomial, int] = {}
        """The numbers of the products that no pin affects."""
        self.wholes: dict[str, int] = {}
        self.totals: dict[Monomial, int] = {}
        self.trees = self.slots = self.running = 0
        self.step_degree = 0
        """The highest degree of a factor in a step."""
        self._stores: dict[str, tuple[int, int]] = {}
        self._steps: dict[int, list[tuple[int, ...]]] = collections.defaultdict(list)
        self._slots: dict[int, dict[Monomial, int]] = collections.defaultdict(dict)
        self.blocks = [
            [self._vector(part, 0) for part in (left[:1], left[1:], *rights)]
            for left, rights in blocks
        ]
        self.degrees = [(degree(left), max(map(degree, rights))) for left, rights in blocks]
        weight_degrees = [degree(totals) for _, totals, _ in parts]
        self.highest = max(2, *itertools.chain(*self.degrees), *weight_degrees)
        """The degree of whatever must stay below 2**64."""
        self.terms = [self._term(sides, totals, places[rest]) for sides, totals, rest in parts]
        for factor, (to_go, slot) in self._stores.items():
            self._steps[to_go].append((kernel.STORE, slot, 0, self.wholes[factor], 0))
        self.passes = [self._steps[to_go] for to_go in range(max(self._steps), -1, -1)]

    def _term(self, sides: Monomial, totals: Monomial, product: int) -> list[int]:
        """A row of the terms. Total number 0 is 1, which fills the spare columns."""
        which_sum = 2 * product + 1 if "s" in sides else 2 * product
        spare = [0] * (kernel.TOTALS_A_TERM - len(totals))
        return [which_sum, int("w" in sides), *map(self._total, totals), *spare]

    def _total(self, factor: str) -> int:
        """The number of a pin's total. Any running sum of the same product ends as it."""
        product = tuple(sorted(sum_and_operand(factor)[1]))
        if product not in self.totals:
            self._append(self._running(product, 0), 0)
        return self.totals[product]

    def _running(self, product: Monomial, to_go: int) -> Step:
        halves = self._halves(product, to_go)
        self.running += 1
        self.totals.setdefault(tuple(sorted(product)), self.running)
        return kernel.RUNNING, *halves, self.running

    def _halves(self, product: Monomial, to_go: int) -> tuple[int, int]:
        """The slots of two vectors with this product. Those that exist already are preferred."""
        cuts = [(product[:i] + product[i + 1 :], product[i : i + 1]) for i in range(len(product))]

        def is_at_hand(cut: tuple[Monomial, Monomial]) -> bool:
            rest, _ = cut
            return tuple(sorted(rest)) in self._slots[to_go] or not any(map(moves, rest))

        rest, last = max(cuts, key=is_at_hand, default=((), ()))
        self.step_degree = max(self.step_degree, degree(rest), degree(last))
        return self._vector(rest, to_go), self._vector(last, to_go)

    def _append(self, step: Step, to_go: int) -> int:
        slot = len(self._steps[to_go])
        self._steps[to_go].append((step[0], slot, *step[1:]))
        self.slots = max(self.slots, slot + 1)
        return slot

    def _vector(self, product: Monomial, to_go: int) -> int:
        """The slot of a product in the pass that has this many after it. Odd ones go by value."""
        slots = self._slots[to_go]
        product = tuple(sorted(product))
        if product not in slots:
            slots[product] = self._append(self._step(product, to_go), to_go)
        return slots[product]

    def _step(self, product: Monomial, to_go: int) -> Step:
        if not any(map(moves, product)):
            return kernel.FIXED, self.fixed.setdefault(product, len(self.fixed)), 0, 0
        if len(product) > 1:
            return kernel.PRODUCT, *self._halves(product, to_go), 0
        (factor,) = product
        if factor in SIDES:
            return kernel.WEST if factor == "w" else kernel.SOUTH, 0, 0, 0
        name, inner = sum_and_operand(factor)
        goes_by_value = to_go % 2 == 1
        if (name == "S") != goes_by_value:  # only a south sum runs in a pass by value
            return kernel.LOAD, 0, self._stored(factor, to_go + 1), 0
        if name != "SW":
            return self._running(inner, to_go)
        source = self._vector(inner, to_go)
        self.trees += 1
        return kernel.CORNER, source, self.trees - 1, 0

    def _stored(self, factor: str, to_go: int) -> int:
        """The number of a whole vector, which this pass or an earlier one stores."""
        if self._stores.get(factor, (-1, 0))[0] < to_go:
            self._stores[factor] = to_go, self._vector((factor,), to_go)
        return self.wholes.setdefault(factor, len(self.wholes))


@functools.cache
def _splits(product: Monomial) -> list[tuple[Monomial, Monomial]]:
    """The ways to write it as left times right. A left starts with its factor of highest degree."""
    product = tuple(sorted(product, key=lambda factor: (-degree([factor]), factor)))
    most = max(2, min(MOST_DEGREE, degree(product) - 2))
    found = {}
    for count in range(3):
        for chosen in itertools.combinations(range(len(product)), count):
            left = tuple(factor for i, factor in enumerate(product) if i not in chosen)
            right = tuple(product[i] for i in chosen)
            if degree(right) <= 2 and degree(left) <= max(most, degree(product[:1])):
                found[left] = right
    return list(found.items())


def _group(
    products: list[Monomial],
) -> tuple[list[tuple[Monomial, list[Monomial]]], dict[Monomial, int]]:
    """Few blocks that cover the products, and each product's place among their rights."""
    options: dict[Monomial, dict[Monomial, Monomial]] = collections.defaultdict(dict)
    for product in products:
        for left, right in _splits(product):
            options[left][product] = right
    blocks: list[tuple[Monomial, list[Monomial]]] = []
    places: dict[Monomial, int] = {}
    for least in range(RIGHTS, 0, -1):  # full blocks first, from the lefts with least choice
        for left, choices in sorted(options.items(), key=lambda option: len(option[1])):
            unplaced = sorted(
                (p for p in choices if p not in places), key=lambda p: len(_splits(p))
            )
            while len(unplaced) >= least:
                taken, unplaced = unplaced[:RIGHTS], unplaced[RIGHTS:]
                places |= {p: RIGHTS * len(blocks) + i for i, p in enumerate(taken)}
                rights = [choices[p] for p in taken]
                blocks.append((left, rights + rights[:1] * (RIGHTS - len(rights))))
    return _sorted_blocks(blocks, places)


def _sorted_blocks(
    blocks: list[tuple[Monomial, list[Monomial]]], places: dict[Monomial, int]
) -> tuple[list[tuple[Monomial, list[Monomial]]], dict[Monomial, int]]:
    """Blocks with the same rights come together, which keeps those in the first-level cache."""
    order = sorted(range(len(blocks)), key=lambda index: sorted(blocks[index][1]))
    moved = {old: new for new, old in enumerate(order)}
    return [blocks[index] for index in order], {
        product: RIGHTS * moved[place // RIGHTS] + place % RIGHTS
        for product, place in places.items()
    }
