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


def as_vincular(job: Job, mesh: Mesh) -> Iterator[Offer]:
    """The "vincular" offer, if only whole columns are shaded, or only whole rows."""
    swaps = not mesh.is_vincular()
    oriented = mesh.swap() if swaps else mesh
    if oriented.is_vincular():
        floor = 0 if central_block(oriented) else _worth_choosing(mesh)
        yield Offer(floor, lambda: _vincular_driver(oriented, swaps))


@functools.lru_cache(maxsize=2048)
def _vincular_driver(oriented: Mesh, swaps: bool) -> Driver:
    block = central_block(oriented)
    if block is not None:
        return FlankedBlock(oriented, block, swaps)
    if len(free_blocks(oriented)) < 2:  # there is no pair, and the search is linear
        return _search(oriented.swap() if swaps else oriented, cheapest_placings, "vincular")
    return Searches([(cheapest_pair(oriented, swaps), 1)])


def by_mesh_search(job: Job, mesh: Mesh) -> Iterator[Offer]:
    """The "mesh" offers: a search in the best order, and one from the west for tiny jobs."""
    yield Offer(MeshSearch.calls * units.CALL, lambda: _search(mesh, western_placings, "mesh"))
    yield Offer(_worth_choosing(mesh), lambda: _search(mesh, cheapest_placings, "mesh"))


def from_the_west(job: Job, mesh: Mesh) -> Iterator[Offer]:
    """The "brute" offer: the mesh search from the west. It is asked last, so it wins no tie."""
    floor = _worth_choosing(mesh) + MeshSearch.calls * units.CALL
    yield Offer(floor, lambda: _search(mesh, western_placings, "brute"))


@functools.lru_cache(maxsize=2048)
def _search(mesh: Mesh, order: Callable[[Mesh], Sequence[Placing]], method: str) -> Driver:
    return Searches([(MeshSearch(mesh, order(mesh), method), 1)])


def _worth_choosing(mesh: Mesh) -> float:
    """The least time, in seconds, of a job that repays choosing an order for the points."""
    return mesh.size**2 * prices.ORDERED_PAIR
