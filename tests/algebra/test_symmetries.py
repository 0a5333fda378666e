"""Images under the symmetries of the square."""

import collections

import numpy as np
import pytest

import permcount as pc
from tests import naive


@pytest.mark.parametrize(
    ("motif", "kinds"),
    [
        ("1342", {str: 8}),
        ("2413", {str: 2}),
        ("", {str: 1}),
        (pc.PatternSum({"12": 2, "132": -1}), {pc.PatternSum: 4}),
        (pc.CornerTree("SE(NE, NW), NE"), {pc.CornerTree: 8}),
        (pc.CornerTree("SE(NE(NW))").to_polytree(), {pc.SNPolytree: 4}),
        (pc.Tree53("NW(NW), SW"), {pc.Tree53: 2, pc.DoublePoset: 6}),
        (pc.Tree53("NW(NW)"), {pc.Tree53: 1, pc.DoublePoset: 3}),
        (pc.DoublePoset(3, [(0, 1)]), {pc.DoublePoset: 2}),
    ],
    ids=repr,
)
def test_images_count_what_the_motif_counts_in_the_images(motif, kinds):
    images, perm = pc.symmetries(motif), naive.random_perm(40)
    turned = [q for p in (perm, np.argsort(perm)) for q in (p, -p, p[::-1], -p[::-1])]
    assert images[0] == motif
    assert collections.Counter(map(type, images)) == kinds
    assert {pc.count(perm, image) for image in images} == {pc.count(p, motif) for p in turned}


@pytest.mark.parametrize(
    ("basis", "count"),
    [
        ([], 1),
        ([""], 1),
        (["2413", "3142"], 1),
        (["1342", "321"], 8),
        (["132", naive.random_perm(120)], 4),
        ([pc.vincular("1-32"), "4321"], 8),
        ([pc.MeshPattern("21", [(0, 1)])], 8),
    ],
)
def test_the_images_of_a_class_hold_the_images_of_its_members(basis, count):
    avoiders = pc.Av(basis)
    images, rows = pc.symmetries(avoiders), avoiders.permutations(5)
    turned = [q for p in (rows, rows.argsort()) for q in (p, 4 - p, p[:, ::-1], 4 - p[:, ::-1])]

    def members(rows):
        return frozenset(map(tuple, rows.tolist()))

    assert (images[0], len(images)) == (avoiders, count)
    assert {members(image.permutations(5)) for image in images} == set(map(members, turned))
    moved = avoiders.complement(), avoiders.reverse(), avoiders.swap()
    assert [members(c.permutations(5)) for c in moved] == [members(turned[i]) for i in (1, 2, 4)]
