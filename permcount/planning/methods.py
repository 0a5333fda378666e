"""The table of methods. `docs/architecture.md` says how to add one."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from permcount.planning import formulas, offers
from permcount.planning.formulas import Family
from permcount.planning.lanes import side_by_side
from permcount.planning.offers import Offer
from permcount.planning.plans import Job
from permcount.structures.mesh import Mesh
from permcount.structures.mesh_pattern import MeshPattern, mesh_of

_SPAN = "it lies outside the span of that method's statistics"
_UNSHADED = "it has no shaded box, so it takes the classical methods"
_TOO_LARGE = "it is not a corner tree, and has more than 5 points"


class Method(NamedTuple):
    """A row of the table: the ways in which `method=name` may count."""

    name: str
    family: Family | None = None
    """The statistics that the method adds to those of the corner trees, to form its bases."""
    shapes: offers.ShapeFilter | None = None
    """Which motifs the method counts directly from their Hasse diagrams."""
    own: tuple[Callable[[Job], Iterator[Offer]], ...] = ()
    """The sources of offers that come neither from `family` nor from `shapes`."""
    splits: bool = True
    """Whether the method may count a sum of patterns term by term."""
    why_not: str = _SPAN
    shaded: Callable[[Job, Mesh], Iterator[Offer]] | None = None
    """The offers for a mesh pattern with shading, which gets no others."""

    def offers(self, job: Job) -> Iterator[Offer]:
        if isinstance(job.target, MeshPattern):
            if self.shaded is not None:
                yield from self.shaded(job, mesh_of(job.target))
            return
        for offer in self.own:
            yield from offer(job)
        if self.shapes is not None:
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
    Method("strips", formulas.STRIPS),
    Method("cycles", formulas.CYCLES),
    Method("lanes", own=(side_by_side,), splits=False, why_not=_TOO_LARGE),
    Method("pinned", formulas.PINNED, shapes=lambda used: True),
    Method("vincular", shaded=offers.as_vincular, splits=False, why_not=_UNSHADED),
    Method("mesh", shaded=offers.by_mesh_search, splits=False, why_not=_UNSHADED),
    Method("brute", own=(offers.by_search, offers.by_subsets), shaded=offers.by_plain_search),
)

ROWS = {"auto": TABLE} | {row.name: (row,) for row in TABLE}
"""For each value of `method=`, the rows that may answer."""
METHODS = tuple(ROWS)
