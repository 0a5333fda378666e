"""Turns formulas with one pin into the passes, blocks and terms that `kernel.py` runs."""

import collections
import functools
import itertools
from collections.abc import Sequence

from permcount.methods.corner.notation import (
    SIDES,
    Monomial,
    degree,
    depends_on_pin,
    factors,
    sum_and_operand,
)
from permcount.methods.pinned import kernel
from permcount.methods.pinned.products_kernel import RIGHTS

Step = tuple[int, int, int, int]
"""A row of `PinnedTables.steps`, without its target."""
_Block = tuple[Monomial, list[Monomial], list[Monomial]]
"""A left factor, its four right factors, and the products that the block computes, in order."""

MOST_DEGREE = 3
"""The highest degree of a left factor or of a product of totals. For a right factor it is 2."""


def parts_of(formula: str) -> tuple[Monomial, Monomial, Monomial]:
    """A formula's sides, its totals and the rest: "s*T(w)*x*y" has s, then T(w), then x and y."""
    ordered = sorted(factors(formula))
    sides = tuple(factor for factor in ordered if factor in SIDES)
    totals = tuple(factor for factor in ordered if factor.startswith("T"))
    rest = tuple(factor for factor in ordered if factor not in sides + totals)
    return sides, totals, rest


class Layout:
    """The rows of a `PinnedTables`, before any left factor is cut into limbs."""

    def __init__(self, formulas: Sequence[str]) -> None:
        parts = list(map(parts_of, formulas))
        blocks = _blocks_for([*dict.fromkeys(product for _, _, product in parts)])
        self.fixed: dict[Monomial, int] = {}
        """The numbers of the products that no pin affects."""
        self.wholes: dict[str, int] = {}
        self.totals: dict[Monomial, int] = {}
        self.weights: dict[tuple[int, ...], int] = {}
        """The numbers of the products of totals."""
        self.trees = self.slots = self.running = 0
        self.step_degree = 0
        """The highest degree of a factor in a step."""
        self._stores: dict[str, tuple[int, int]] = {}
        self._steps: dict[int, list[tuple[int, ...]]] = collections.defaultdict(list)
        self._slots: dict[int, dict[Monomial, int]] = collections.defaultdict(dict)
        self.blocks: list[list[int]] = []
        places: dict[Monomial, int] = {}
        for left, rights, products in blocks:
            places |= {p: RIGHTS * len(self.blocks) + i for i, p in enumerate(products)}
            self.blocks.append([self._vector(part, 0) for part in (left[:1], left[1:], *rights)])
        self.degrees = [(degree(left), max(map(degree, rights))) for left, rights, _ in blocks]
        weight_degrees = [degree(totals) for _, totals, _ in parts]
        self.highest = max(2, *itertools.chain(*self.degrees), *weight_degrees)
        """The highest degree of any factor that must stay below 2**64."""
        self.terms = [self._term(sides, totals, places[rest]) for sides, totals, rest in parts]
        for factor, (passes_left, slot) in self._stores.items():
            self._steps[passes_left].append((kernel.STORE, slot, 0, self.wholes[factor], 0))
        self.passes = [self._steps[passes_left] for passes_left in range(max(self._steps), -1, -1)]

    def _term(self, sides: Monomial, totals: Monomial, product: int) -> list[int]:
        """A row of `PinnedTables.terms`. Total number 0 is 1, which fills up a weight."""
        which_sum = 2 * product + 1 if "s" in sides else 2 * product
        spare = [0] * (kernel.TOTALS_A_WEIGHT - len(totals))
        weight = self.weights.setdefault((*map(self._total, totals), *spare), len(self.weights))
        return [which_sum, int("w" in sides), weight]

    def _total(self, factor: str) -> int:
        """The number of a factor T(f). A running sum of f ends as T(f), so one is reused if any."""
        product = tuple(sorted(sum_and_operand(factor)[1]))
        if product not in self.totals:
            self._append(self._running(product, 0), 0)
        return self.totals[product]

    def _running(self, product: Monomial, passes_left: int) -> Step:
        halves = self._halves(product, passes_left)
        self.running += 1
        self.totals.setdefault(tuple(sorted(product)), self.running)
        return kernel.RUNNING, *halves, self.running

    def _halves(self, product: Monomial, passes_left: int) -> tuple[int, int]:
        """The slots of two vectors with this product. Those that exist already are preferred."""
        cuts = [(product[:i] + product[i + 1 :], product[i : i + 1]) for i in range(len(product))]

        def is_at_hand(cut: tuple[Monomial, Monomial]) -> bool:
            rest, _ = cut
            return tuple(sorted(rest)) in self._slots[passes_left] or not depends_on_pin(rest)

        rest, last = max(cuts, key=is_at_hand, default=((), ()))
        self.step_degree = max(self.step_degree, degree(rest), degree(last))
        return self._vector(rest, passes_left), self._vector(last, passes_left)

    def _append(self, step: Step, passes_left: int) -> int:
        slot = len(self._steps[passes_left])
        self._steps[passes_left].append((step[0], slot, *step[1:]))
        self.slots = max(self.slots, slot + 1)
        return slot

    def _vector(self, product: Monomial, passes_left: int) -> int:
        """The slot of a product in a pass. A pass goes by value if `passes_left` is odd."""
        slots = self._slots[passes_left]
        product = tuple(sorted(product))
        if product not in slots:
            slots[product] = self._append(self._step(product, passes_left), passes_left)
        return slots[product]

    def _step(self, product: Monomial, passes_left: int) -> Step:
        if not depends_on_pin(product):
            return kernel.FIXED, self.fixed.setdefault(product, len(self.fixed)), 0, 0
        if len(product) > 1:
            return kernel.PRODUCT, *self._halves(product, passes_left), 0
        (factor,) = product
        if factor in SIDES:
            return kernel.WEST if factor == "w" else kernel.SOUTH, 0, 0, 0
        name, inner = sum_and_operand(factor)
        goes_by_value = passes_left % 2 == 1
        if (name == "S") != goes_by_value:  # only a south sum runs in a pass by value
            return kernel.LOAD, 0, self._stored(factor, passes_left + 1), 0
        if name != "SW":
            return self._running(inner, passes_left)
        source = self._vector(inner, passes_left)
        self.trees += 1
        return kernel.CORNER, source, self.trees - 1, 0

    def _stored(self, factor: str, passes_left: int) -> int:
        """The number of a factor's whole vector, which this pass or an earlier one stores."""
        if self._stores.get(factor, (-1, 0))[0] < passes_left:
            self._stores[factor] = passes_left, self._vector((factor,), passes_left)
        return self.wholes.setdefault(factor, len(self.wholes))


@functools.cache
def _splits(product: Monomial) -> list[tuple[Monomial, Monomial]]:
    """The ways to write a product as left times right. A left starts with its highest degree."""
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


def _blocks_for(products: list[Monomial]) -> list[_Block]:
    """Cover the products greedily with few blocks."""
    options: dict[Monomial, dict[Monomial, Monomial]] = collections.defaultdict(dict)
    for product in products:
        for left, right in _splits(product):
            options[left][product] = right
    blocks: list[_Block] = []
    placed: set[Monomial] = set()
    for least in range(RIGHTS, 0, -1):  # full blocks first, from the lefts with least choice
        for left, choices in sorted(options.items(), key=lambda option: len(option[1])):
            unplaced = sorted(
                (p for p in choices if p not in placed), key=lambda p: len(_splits(p))
            )
            while len(unplaced) >= least:
                taken, unplaced = unplaced[:RIGHTS], unplaced[RIGHTS:]
                placed.update(taken)
                rights = [choices[p] for p in taken]
                blocks.append((left, rights + rights[:1] * (RIGHTS - len(rights)), taken))
    # Blocks with the same rights come together, which keeps those in the first-level cache.
    return sorted(blocks, key=lambda block: sorted(block[1]))
