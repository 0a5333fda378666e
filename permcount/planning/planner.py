"""The planner: from a target and n to the cheapest driver and its integer width."""

import functools
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from permcount.algebra.pattern_sum import PatternSum, simplest
from permcount.checks import one_of
from permcount.drivers import costs
from permcount.drivers.blocks import Blocks
from permcount.drivers.combinations import Product
from permcount.drivers.cycles import Cycles
from permcount.drivers.driver import Driver
from permcount.drivers.pairs import Pairs
from permcount.drivers.program import Builder
from permcount.execution.runner import THREADS_FROM, Runner
from permcount.kernels.jit import Array
from permcount.planning import routes
from permcount.planning.basis import LARGEST
from permcount.planning.routes import Target, size_of
from permcount.structures.corner_tree import CornerTree, SNPolytree
from permcount.structures.patterns import MAX_PROFILE

METHODS = ("auto", "corner", "west", "blocks", "pairs", "cycles", "pinned", "brute")


@dataclass(frozen=True)
class Plan:
    """How to count one target in permutations of one length."""

    driver: Driver
    n: int
    bound: int
    """No value of the driver is larger in magnitude."""
    denominator: int = 1

    @functools.cached_property
    def exact(self) -> bool:
        """Whether the driver must work in Python ints, because 64 bits might not do."""
        return self.bound.bit_length() > 63 - self.driver.lost_bits

    @functools.cached_property
    def seconds(self) -> float:
        """The single-core time for one permutation."""
        return self.driver.seconds(self.n, self.exact)

    @property
    def dtype(self) -> type:
        """The type of an array of these counts."""
        return np.int64 if self.bound < 2**63 and self.denominator == 1 else object

    def run(self, perms: Array, runner: Runner) -> Array:
        """The counts, with a row for each permutation."""
        values = self.driver.evaluate(perms, runner, self.exact)
        if not self.exact:
            lost = self.driver.lost_bits
            values = values.view(np.int64) << lost >> lost if lost else values.view(np.int64)
        if self.denominator > 1:
            divide = np.frompyfunc(lambda value: simplest(Fraction(value, self.denominator)), 1, 1)
            return divide(values.astype(object))
        return values.astype(self.dtype, copy=False)

    def elapsed(self, speedup: int) -> float:
        """The wall time of one call on this many cores. With 0, the time a row in a batch."""
        if not speedup:
            return self.seconds
        spread = self.seconds / speedup + THREADS_FROM / 2 if speedup > 1 else self.seconds
        return self.driver.overhead(self.exact) + min(self.seconds, spread)


def plan(target: Target, n: int, method: str, speedup: int) -> Plan:
    """The cheapest plan that `method` allows. `speedup` is as in `Plan.elapsed`."""
    return _plan(target, n, one_of(method, "method", METHODS), speedup)


@functools.lru_cache(maxsize=1024)
def _plan(target: Target, n: int, method: str, speedup: int) -> Plan:
    denominator = 1
    if isinstance(target, PatternSum):
        denominator = target._denominator
        target = target * denominator
    best = _best(target, n, method, speedup)
    if best is None:
        working = [repr(other) for other in METHODS if _best(target, n, other, speedup)]
        raise ValueError(f"{_why_not(target, method)}; use method={', '.join(working)}")
    return replace(best, denominator=denominator)


def _why_not(target: Target, method: str) -> str:
    if isinstance(target, int):
        return f"method={method!r} cannot give the {target}-profile"
    reason = "it lies outside the span of that method's statistics"
    if method == "west":
        reason = "it is not a pure-west corner tree, with only NW and SW edges"
    elif isinstance(target, CornerTree | SNPolytree):
        reason = "that method has no kernel for corner trees"
    elif target.size > LARGEST[method]:
        reason = f"it lies outside that method's span, which ends at {LARGEST[method]} points"
    return f"method={method!r} cannot count this motif: {reason}"


def _best(target: Target, n: int, method: str, speedup: int) -> Plan | None:
    bound = routes.largest_count(target, n)
    if size_of(target) == 0:
        constant = int(target.get("", 0)) if isinstance(target, PatternSum) else 1
        return Plan(routes.weighted_sum([Product()], [constant]), n, bound)

    def cheapest(*drivers: Driver | None) -> Plan | None:
        plans = [Plan(driver, n, bound) for driver in drivers if driver is not None]
        return min(plans, key=lambda plan: plan.elapsed(speedup), default=None)

    if method == "brute":
        return cheapest(*routes.by_enumeration(target))
    if method == "west":
        return cheapest(routes.in_one_pass(target))
    if isinstance(target, PatternSum) and len(target) > 1 and target.size > max(LARGEST.values()):
        brute = routes.by_enumeration(target) if method == "auto" else []
        if brute and len(target) > routes.MOST_SEPARATE_TERMS and target.size <= MAX_PROFILE:
            return cheapest(*brute)
        parts, coefficients = routes.split(target)
        plans = [_best(part, n, method, speedup) for part in parts]
        drivers = [plan.driver for plan in plans if plan is not None]
        if len(drivers) < len(parts):
            return None
        return cheapest(routes.weighted_sum(drivers, coefficients), *brute)
    shape = routes.by_shape(target)
    if method == "auto":
        simple = cheapest(*routes.by_enumeration(target), routes.in_one_pass(target))
        return _automatic(target, simple, shape, speedup)
    if shape is not None and method != "pinned":
        used = {leaf.method for leaf in shape.leaves()}
        if method not in used or not used <= {"corner", method}:
            shape = None
    if shape is not None and not isinstance(target, PatternSum):
        return cheapest(shape)
    # A pattern tries the basis too, which may spare it every kernel but the corner trees'.
    through_basis = routes.by_basis(target, method)
    return cheapest(through_basis, None if through_basis and _only_corner(through_basis) else shape)


def _only_corner(driver: Driver) -> bool:
    return all(leaf.method == "corner" for leaf in driver.leaves())


def _automatic(target: Target, simple: Plan | None, shape: Driver | None, speedup: int) -> Plan:
    """Bases take time to derive and kernels to compile, so only those that might win are tried."""
    assert simple is not None
    n, k = simple.n, size_of(target)

    def cheaper(best: Plan, driver: Driver | None) -> Plan:
        rival = best if driver is None else Plan(driver, n, best.bound)
        return rival if rival.elapsed(speedup) < best.elapsed(speedup) else best

    if shape is not None and _only_corner(shape) and not isinstance(target, PatternSum):
        return cheaper(simple, shape)
    best = cheaper(simple, shape)
    if best.elapsed(speedup) < (2 * costs.CALL if speedup else 0) + n * costs.AXIS_SUM * (k - 1):
        return best
    corner = routes.by_basis(target, "corner")
    if corner is not None:
        return cheaper(cheaper(simple, corner), shape if shape and _only_corner(shape) else None)

    def alone(kernel: Driver) -> float:
        return kernel.seconds(n, False) + (kernel.overhead(False) if speedup else 0)

    # Whichever kernel completes a basis, the corner-tree part costs about the same.
    floors = [(alone(kernel), kernel.method) for kernel in _smallest_completions(k)]
    if LARGEST["pairs"] < k <= LARGEST["pinned"]:
        floors.append((n * n * costs.AXIS_SUM, "pinned"))
    for least, method in sorted(floors):
        if least < sum(alone(leaf) for leaf in best.driver.leaves() if leaf.method != "corner"):
            best = cheaper(best, routes.by_basis(target, method))
    return best


@functools.cache
def _smallest_completions(k: int) -> list[Driver]:
    """For patterns of up to 5 points, the least that each method adds to the corner trees."""
    builder = Builder()
    kernels = [Pairs(full=False), Cycles(), Blocks(builder, [builder.one] * 4)]
    return [kernel for kernel in kernels if k <= LARGEST[kernel.method]]
