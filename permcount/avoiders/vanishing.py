"""The patterns that count 0 in every member of a class, because it avoids them."""

from collections.abc import Sequence

from permcount.algebra.motifs import QUICK_EXPANSION, MotifObject, as_sum
from permcount.algebra.pattern_sum import PatternSum, sum_of, terms_of
from permcount.avoiders.basis import Subpatterns
from permcount.structures.mesh import Mesh
from permcount.structures.mesh_pattern import MeshPattern, mesh_of

_NOTHING = sum_of([])


def without_avoided(motif: MotifObject, basis: Sequence[Mesh]) -> MotifObject:
    """The motif less the patterns that the basis rules out. It counts the same in the class."""
    if not basis:
        return motif
    classical = Subpatterns(mesh.ranks for mesh in basis if mesh.is_classical())
    if isinstance(motif, MeshPattern):
        mesh = mesh_of(motif)
        is_avoided = classical.lie_in(mesh.ranks) or any(_shades(mesh, other) for other in basis)
        return _NOTHING if is_avoided else motif
    is_sum = isinstance(motif, PatternSum)
    if not is_sum and motif.size > QUICK_EXPANSION:
        return motif
    terms = terms_of(as_sum(motif)).items()
    if is_sum:
        return sum_of((ranks, value) for ranks, value in terms if not classical.lie_in(ranks))
    # A tree is quicker to count than a part of its sum, so it goes whole or not at all.
    return _NOTHING if all(classical.lie_in(ranks) for ranks, _ in terms) else motif


def _shades(mesh: Mesh, other: Mesh) -> bool:
    """Whether `mesh` has the points of `other`, and at least its shaded boxes."""
    return mesh.ranks == other.ranks and set(other.boxes()) <= set(mesh.boxes())
