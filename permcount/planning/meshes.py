"""The offers for a mesh pattern that has some shading."""

import functools
from collections.abc import Iterator

from permcount.drivers import costs
from permcount.drivers.driver import Driver
from permcount.drivers.mesh import MeshSearch
from permcount.drivers.mesh_order import cheapest_placings
from permcount.drivers.mesh_tables import placings_of
from permcount.drivers.searching import Searches
from permcount.planning.offers import Offer
from permcount.planning.plans import Job
from permcount.structures.mesh import Mesh


def in_cheapest_order(job: Job, mesh: Mesh) -> Iterator[Offer]:
    """A search that first places the points which leave the fewest placements."""
    yield Offer(mesh.size**2 * costs.ORDERED_PAIR, lambda: _search(mesh, "mesh"))


def from_the_west(job: Job, mesh: Mesh) -> Iterator[Offer]:
    """The same search in the pattern's own order, which spares a tiny count the choosing."""
    yield Offer(MeshSearch.calls * costs.CALL, lambda: _search(mesh, "brute"))


@functools.lru_cache(maxsize=2048)
def _search(mesh: Mesh, method: str) -> Driver:
    placings = cheapest_placings(mesh) if method == "mesh" else placings_of(mesh, range(mesh.size))
    return Searches([(MeshSearch(mesh, placings, method), 1)])
