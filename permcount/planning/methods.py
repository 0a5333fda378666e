"""The table of methods. A new one is a kernel, a driver and a row here."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from permcount.planning import formulas, meshes, offers
from permcount.planning.formulas import Family
from permcount.planning.lanes import side_by_side
from permcount.planning.offers import Offer
from permcount.planning.plans import Job
from permcount.structures.mesh import Mesh
from permcount.structures.mesh_pattern import MeshPattern, mesh_of

_SPAN = "it lies outside the span of that method's statistics"
_UNSHADED = "it has no shaded box, so it takes the classical methods"
_TOO_LARGE = "it is not a corner tree, and has more than 5 points"


def _never(kernels: Collection[str]) -> bool:
    return False


class Method(NamedTuple):
    """What `method=name` may use."""

    name: str
    family: Family | None = None
    """The statistics that it adds to the corner trees', for the bases."""
    shapes: Callable[[Collection[str]], bool] = _never
    """Whether it takes a motif whose own Hasse diagrams call for these kernels."""
    own: tuple[Callable[[Job], Iterator[Offer]], ...] = ()
    """Any other offers."""
    splits: bool = True
    """Whether it may count a sum term by term."""
    why_not: str = _SPAN
    shaded: Callable[[Job, Mesh], Iterator[Offer]] | None = None
    """Its offers for a pattern with shading, which the others do not see."""

    def offers(self, job: Job) -> Iterator[Offer]:
        if isinstance(job.target, MeshPattern):
            if self.shaded is not None:
                yield from self.shaded(job, mesh_of(job.target))
            return
        for offer in self.own:
            yield from offer(job)
        if self.shapes is not _never:
            yield from offers.by_shape(job, self.shapes)
        if self.family is not None:
            yield from offers.by_basis(job, self.family, self.shapes)


TABLE = (
    Method("corner", formulas.CORNER, shapes=offers.is_tree),
    Method(
        "west",
        own=(offers.in_one_pass,),
        splits=False,
        why_not="it is not a pure-west corner tree, with only NW and SW edges",
    ),
    Method("blocks", formulas.BLOCKS, shapes=lambda used: set(used) - {"corner"} == {"blocks"}),
    Method("pairs", formulas.PAIRS),
    Method("cycles", formulas.CYCLES),
    Method("lanes", own=(side_by_side,), splits=False, why_not=_TOO_LARGE),
    Method("pinned", formulas.PINNED, shapes=lambda used: True),
    Method("vincular", shaded=meshes.by_blocks, splits=False, why_not=_UNSHADED),
    Method("mesh", shaded=meshes.by_pruning, splits=False, why_not=_UNSHADED),
    Method("brute", own=(offers.by_search, offers.by_subsets), shaded=meshes.from_the_west),
)

ROWS = {"auto": TABLE} | {row.name: (row,) for row in TABLE}
"""For each value of `method=`, the rows that may answer."""
METHODS = tuple(ROWS)
