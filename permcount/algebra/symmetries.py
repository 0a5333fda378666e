"""A motif's images under the symmetries of the square."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any, Protocol, Self, TypeVar, overload, runtime_checkable

from permcount.algebra.motifs import Motif, as_poset, read_motif
from permcount.algebra.pattern_sum import PatternSum
from permcount.base.aliases import PermutationLike
from permcount.drawing.galleries import Gallery
from permcount.structures import flat
from permcount.structures.corner_tree import CornerTree
from permcount.structures.double_poset import DoublePoset
from permcount.structures.mesh_pattern import MeshLike, MeshPattern, is_mesh_like, read_mesh
from permcount.structures.sn_polytree import SNPolytree
from permcount.structures.tree53 import Tree53
from permcount.structures.tree_text import write_tree


@runtime_checkable
class PermutationClass(Protocol):
    """`Av`, which lies in a later folder."""

    @property
    def basis(self) -> tuple[str | MeshPattern, ...]: ...
    def swap(self) -> Self: ...


SameKind = TypeVar("SameKind", CornerTree, SNPolytree, DoublePoset, PatternSum)
SameClass = TypeVar("SameClass", bound=PermutationClass)


@overload
def symmetries(motif: Tree53) -> list[Tree53 | DoublePoset]: ...
@overload
def symmetries(motif: SameKind) -> list[SameKind]: ...  # type: ignore[overload-overlap]
@overload
def symmetries(motif: SameClass) -> list[SameClass]: ...
@overload
def symmetries(motif: MeshLike) -> list[MeshPattern]: ...
@overload
def symmetries(motif: PermutationLike) -> list[str]: ...
@overload
def symmetries(motif: Motif) -> Sequence[Motif]: ...


def symmetries(motif: Motif | PermutationClass) -> Sequence[Motif | PermutationClass]:
    """The distinct images of a motif or an `Av` under reverse, complement and swap, itself first.

    A pattern's images are strings, and any other motif's are of its own kind. The exception is a
    `Tree53`: its swap is a `Tree53`, and its other images are double posets.

    Examples
    --------
    >>> symmetries("132")
    ['132', '312', '231', '213']
    >>> symmetries(CornerTree("NE, SW"))
    [CornerTree('NE, SW'), CornerTree('SE, NW')]
    >>> from permcount import Av
    >>> symmetries(Av("132", "213"))
    [Av('132', '213'), Av('231', '312')]
    """
    given: Any = motif
    if not isinstance(motif, PermutationClass):
        given = read_mesh(motif) if is_mesh_like(motif) else read_motif(motif)
    moves = filter(any, itertools.product((False, True), repeat=3))  # all but the identity
    images: list[Any] = [given, *(_image(given, *move) for move in moves)]
    if isinstance(given, PatternSum) and not isinstance(motif, PatternSum):
        return list(dict.fromkeys(name for image in images for name in image))
    distinct: dict[Any, Any] = {}
    for image in sorted(images, key=lambda image: type(image) is not type(given)):
        # The sort puts a `Tree53` before an equal double poset, so that it is the one kept.
        distinct.setdefault(as_poset(image) if isinstance(given, Tree53) else image, image)
    return Gallery(distinct.values())


def _image(motif: Any, swaps: bool, reverses: bool, complements: bool) -> Any:
    if isinstance(motif, SNPolytree):
        return _image(motif.to_poset(), swaps, reverses, complements).to_polytree()
    if isinstance(motif, CornerTree):
        codes = [_corner_image(corner, swaps, reverses, complements) for corner in flat.CORNERS]
        tree = motif.compile()
        return CornerTree(write_tree(tree.parent.tolist(), [codes[code] for code in tree.label]))
    image = motif.swap() if swaps else motif
    if isinstance(image, Tree53) and (reverses or complements):
        image = image.to_poset()
    image = image.reverse() if reverses else image
    return image.complement() if complements else image


def _corner_image(corner: flat.Direction, swaps: bool, reverses: bool, complements: bool) -> int:
    """The label to which a corner moves."""
    east, north = corner[::-1] if swaps else corner
    return flat.CORNERS.index((-east if reverses else east, -north if complements else north))
