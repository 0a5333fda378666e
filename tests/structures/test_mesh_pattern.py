"""Mesh patterns as values, and the notation with dashes."""

import copy
import itertools
import pickle
from xml.etree import ElementTree

import numpy as np
import permuta
import pytest

import permcount as pc
from tests import naive


def columns(size, *shaded):
    return set(itertools.product(shaded, range(size + 1)))


@pytest.mark.parametrize(
    ("text", "pattern", "shaded"),
    [
        ("2-41-3", "2413", [2]),
        ("132", "132", [1, 2]),
        ("1-3-2", "132", []),
        ("[1-32", "132", [0, 2]),
        ("1-32]", "132", [2, 3]),
        ("[1]", "1", [0, 1]),
        ("(1-32]", "132", [2, 3]),
        (" 1 – 30 – 2 ", "2413", [2]),
        ("2-4 1-3", "2413", [2]),
        ("1-2-3-4-5-6-7-8-9-10", "1 2 3 4 5 6 7 8 9 10", []),
        ("10 1-2-3-4-5-6-7-8 9", "10 1 2 3 4 5 6 7 8 9", [1, 9]),
    ],
)
def test_dashes(text, pattern, shaded):
    found = pc.vincular(text)
    assert (found.pattern, found.shading) == (pattern, columns(found.size, *shaded))
    assert pc.vincular(str(found)) == found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((text, "stray dash") for text in ("-12", "12-", "1--2", "-", "[-12", "12-]")),
        ("1-21", "repeats the digit 1"),
        ("12345678910", "repeats the digit 1"),
        ("12 3-4", "not 1 to 3"),
        ("1 2-2", "not 1 to 3"),
        *((text, "not a run of points") for text in ("1-2[3", "a-bc", "]12", "1.5-2", "[[12]]")),
        *((text, "not a run of points") for text in ("[1, 3, 2]", "(1-2", "1-2)")),
        ("[]", "no points"),
        ("", "no points"),
        ("-".join(map(str, range(101))), "at most 100 points"),
    ],
)
def test_bad_dashes(text, message):
    with pytest.raises(ValueError, match=message):
        pc.vincular(text)


@pytest.mark.parametrize("text", ["2-41-3", "1–23", "[1-23", "1 - 23", "12-", "(1-23]"])
def test_plain_text_with_a_dash_names_vincular(text):
    for call in (pc.MeshPattern, pc.expand, lambda text: pc.occurrences("12", text)):
        with pytest.raises(ValueError, match=r"has a dash.*use vincular"):
            call(text)


def test_a_minus_sign_is_no_dash():
    assert pc.MeshPattern("-1 -2 3").pattern == "213"


def test_a_list_of_motifs_is_no_pattern():
    theirs = permuta.MeshPatt(permuta.Perm((0, 1)), [(1, 1)])
    for motifs in ([pc.vincular("12")], [theirs, theirs.reverse()], (pc.CornerTree("NE"),)):
        for call in (pc.count, pc.occurrences):
            with pytest.raises(TypeError, match="a list of motifs"):
                call("123", motifs)


@pytest.mark.parametrize(
    ("shading", "kind", "message"),
    [
        ([(4, 0)], ValueError, r"box \(4, 0\), the column must be from 0 to 3.*\(3, 3\)"),
        ([(0, -1)], ValueError, r"box \(0, -1\), the row"),
        ([(1.0, 1)], TypeError, "column must be an integer"),
        (np.eye(2, dtype=bool), TypeError, "column must be an integer"),
        *((boxes, TypeError, "a box is a pair") for boxes in ((1, 1), [(1,)], ["11"], [{1, 2}])),
        *((boxes, TypeError, "a list of boxes") for boxes in (None, 5, "11", {(1, 1): False})),
    ],
)
def test_bad_shadings(shading, kind, message):
    with pytest.raises(kind, match=message):
        pc.MeshPattern("132", shading)


def test_other_bad_arguments():
    with pytest.raises(TypeError, match="text such as"):
        pc.vincular([1, 2])
    with pytest.raises(ValueError, match="at most 100 points"):
        pc.MeshPattern(range(101))
    with pytest.raises(ValueError, match="in the pattern: tie"):
        pc.MeshPattern("121")


@pytest.mark.parametrize("size", [0, 1, 3, 4, 12])
def test_it_is_a_value(size):
    ranks, boxes = naive.random_mesh(size, np.random.default_rng(size))
    motif = pc.MeshPattern(ranks, boxes)
    assert (motif.size, motif.shading) == (size, frozenset(boxes))
    same = pc.MeshPattern(motif.pattern, np.array(boxes[::-1] * 2))
    copies = [same, copy.deepcopy(motif), pickle.loads(pickle.dumps(motif))]
    assert {motif, *copies, eval(repr(motif), vars(pc))} == {motif}
    assert motif != pc.MeshPattern(ranks, {(0, 0)} ^ set(boxes))
    for name in ("pattern", "shading", "size"):
        with pytest.raises(AttributeError, match="immutable"):
            setattr(motif, name, None)


@pytest.mark.parametrize("seed", range(20))
def test_its_symmetries_are_permutas(seed):
    ranks, boxes = naive.random_mesh(seed % 6, np.random.default_rng(seed))
    theirs = permuta.MeshPatt(permuta.Perm(ranks), boxes)
    ours = pc.MeshPattern(ranks, boxes)
    assert ours == pc.MeshPattern(theirs)
    assert ours.swap() == pc.MeshPattern(theirs.inverse())
    assert ours.reverse() == pc.MeshPattern(theirs.reverse())
    assert ours.complement() == pc.MeshPattern(theirs.complement())


def test_more_shading_can_be_added():
    theirs = permuta.VincularPatt(permuta.Perm((0, 1)), [1])
    assert pc.MeshPattern(theirs, [(0, 0)]).shading == columns(2, 1) | {(0, 0)}


def test_the_picture_has_each_point_and_box_in_its_place():
    picture = ElementTree.fromstring(pc.MeshPattern("231", [(0, 0), (3, 1)])._repr_svg_())
    dots = [(float(d.get("cx")), float(d.get("cy"))) for d in picture.findall("{*}circle")]
    assert naive.std([-y for _, y in sorted(dots)]) == (1, 2, 0)
    boxes = []
    for square in picture.findall("{*}rect")[2:]:
        x, y = (float(square.get(axis)) + 1 for axis in "xy")
        boxes.append((sum(u < x for u, _ in dots), sum(v > y for _, v in dots)))
    assert boxes == [(0, 0), (3, 1)]
