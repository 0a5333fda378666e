"""The offers of the method "lanes", which puts one permutation in each lane of a vector."""

import functools
from collections.abc import Iterator

import numpy as np

from permcount.algebra.pattern_sum import may_be_negative
from permcount.execution import units
from permcount.methods.combinations import Combination, Linear
from permcount.methods.corner.driver import Corner
from permcount.methods.driver import Driver
from permcount.methods.lanes import driver as lanes
from permcount.methods.lanes import prices as lanes_prices
from permcount.methods.lanes.driver import LaneSums, SideBySide, SubsetsSideBySide, lane_bits
from permcount.methods.lanes.kernel import ROWS
from permcount.planning import offers
from permcount.planning.formulas import LANES, PAIRS, PINNED
from permcount.planning.offers import Offer
from permcount.planning.plans import Job, Target
from permcount.structures.corner_tree import CornerTree
from permcount.structures.sn_polytree import SNPolytree

_CombinedSums = tuple[LaneSums, Combination]


def side_by_side(job: Job) -> Iterator[Offer]:
    """Offer to count a corner tree directly, and any other small target through a basis.

    The 6- and 7-profile visit every subset. Where the rows or the counts are too large for the
    lanes, the work goes a row at a time. So does a large multiple or product of trees.
    """
    if isinstance(job.target, int) and job.size > LANES.reach:
        yield from _large_profile(job)
        return
    highest = job.bound()
    lowest = -highest if may_be_negative(job.target) else 0
    if job.n > lanes.MAX_POINTS or highest >= 2**63:
        yield from offers.by_shape(job, offers.is_tree)
        yield from offers.by_basis(job, PAIRS, offers.is_tree)
        return

    def build(combined: _CombinedSums) -> Driver | None:
        sums, combination = combined
        bits = lane_bits(highest - lowest, combination.shift)
        if bits is None:
            return offers.expressed(job.target, PAIRS)
        return SideBySide(sums, combination, lowest, bits, job.rows)

    has_basis = job.size <= LANES.reach and not isinstance(job.target, CornerTree | SNPolytree)

    def by_own_steps() -> Driver | None:
        combined = _as_tree(job.target)
        if combined is not None:
            return build(combined)
        return None if has_basis else offers.accepted_shape(job.target, offers.is_tree)

    seconds = _least_seconds(job) * max(1, ROWS / job.rows)
    floor = job.elapsed(seconds, SideBySide.calls * units.CALL)
    yield Offer(floor, by_own_steps)
    if has_basis:
        yield Offer(floor, lambda: build(_in_basis(job.target)))


def _large_profile(job: Job) -> Iterator[Offer]:
    if job.size > PINNED.reach:
        return
    if job.n < job.size:
        yield from offers.by_subsets(job)
    elif job.bound() > lanes.MAX_SUBSETS:
        yield from offers.by_basis(job, PINNED, offers.is_tree)
    else:
        floor = job.elapsed(
            job.bound() * lanes_prices.LANE_SUBSET, SubsetsSideBySide.calls * units.CALL
        )
        yield Offer(floor, lambda: SubsetsSideBySide(job.size, job.rows))


def _least_seconds(job: Job) -> float:
    """A lower bound for one row. It is kept tight, so that a basis is seldom derived in vain."""
    pair = lanes_prices.LANE_SWEEP * max(1, job.size - 2)
    if job.target in (4, 5):
        pair += lanes_prices.LANE_ALL_PAIR if job.target == 5 else lanes_prices.LANE_UV_PAIR
    return job.n**2 / 2 * pair


@functools.lru_cache(maxsize=2048)
def _as_tree(target: Target) -> _CombinedSums | None:
    tree = offers.shape_of(target)
    if not isinstance(tree, Corner) or tree.method != "corner":
        return None
    return LaneSums(tree.program), Combination([0], [0], np.ones((1, 1), object))


@functools.lru_cache(maxsize=2048)
def _in_basis(target: Target) -> _CombinedSums:
    linear = offers.expressed(target, LANES)
    assert isinstance(linear, Linear)  # the basis is complete
    (sums,) = linear.parts
    assert isinstance(sums, LaneSums)
    return sums, linear.combination
