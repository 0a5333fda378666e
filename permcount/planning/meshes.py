"""The offers for a mesh pattern that has some shading."""

import functools
from collections.abc import Callable, Iterator, Sequence

from permcount.execution import units
from permcount.methods.brute.searching import Searches
from permcount.methods.driver import Driver
from permcount.methods.mesh.driver import MeshSearch
from permcount.methods.mesh.order import cheapest_placings
from permcount.methods.mesh.tables import Placing, western_placings
from permcount.methods.vincular.corners import FlankedBlock, central_block
from permcount.methods.vincular.pairs import cheapest_pair, free_blocks
from permcount.planning import prices
from permcount.planning.offers import Offer
from permcount.planning.plans import Job
from permcount.structures.mesh import Mesh


def by_blocks(job: Job, mesh: Mesh) -> Iterator[Offer]:
    """For a pattern in which only whole columns are shaded, or only whole rows."""
    swaps = not mesh.is_vincular()
    upright = mesh.swap() if swaps else mesh
    if upright.is_vincular():
        floor = 0 if central_block(upright) else _worth_choosing(mesh)
        yield Offer(floor, lambda: _by_blocks(upright, swaps))


@functools.lru_cache(maxsize=2048)
def _by_blocks(upright: Mesh, swaps: bool) -> Driver:
    block = central_block(upright)
    if block is not None:
        return FlankedBlock(upright, block, swaps)
    if len(free_blocks(upright)) < 2:  # there is no pair, and the search is linear
        return _search(upright.swap() if swaps else upright, cheapest_placings, "vincular")
    return Searches([(cheapest_pair(upright, swaps), 1)])


def by_pruning(job: Job, mesh: Mesh) -> Iterator[Offer]:
    """A search in the best order of the points; for a tiny count, in the pattern's own."""
    yield Offer(MeshSearch.calls * units.CALL, lambda: _search(mesh, western_placings, "mesh"))
    yield Offer(_worth_choosing(mesh), lambda: _search(mesh, cheapest_placings, "mesh"))


def from_the_west(job: Job, mesh: Mesh) -> Iterator[Offer]:
    """The first of those, so that "brute" counts every motif. It is asked last, and wins no tie."""
    floor = _worth_choosing(mesh) + MeshSearch.calls * units.CALL
    yield Offer(floor, lambda: _search(mesh, western_placings, "brute"))


@functools.lru_cache(maxsize=2048)
def _search(mesh: Mesh, order: Callable[[Mesh], Sequence[Placing]], method: str) -> Driver:
    return Searches([(MeshSearch(mesh, order(mesh), method), 1)])


def _worth_choosing(mesh: Mesh) -> float:
    """A job that takes less time than this does not repay the choice of an order."""
    return mesh.size**2 * prices.ORDERED_PAIR
