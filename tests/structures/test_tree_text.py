"""Malformed trees."""

import pytest

import permcount as pc
from tests import naive


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("XX", 1),
        ("NE NW", 4),
        ("NE,", 4),
        ("NE(SW", 6),
        ("NE)", 3),
        ("(NE)", 1),
        ("NE(SW,)", 7),
        ("NE,,SW", 4),
        ("NE(SW)(SW)", 7),
        ("NENW", 1),
        ("NE(,SW)", 4),
    ],
)
def test_malformed_text_names_the_column(text, column):
    with pytest.raises(ValueError, match=f"column {column}:"):
        pc.CornerTree(text)


def test_malformed_and_oversized_trees():
    with pytest.raises(ValueError, match="child 0 of vertex 1 has 'N'"):
        pc.CornerTree([("NE", [("N", [])])])
    with pytest.raises(ValueError, match="pair"):
        pc.CornerTree(("NE", ()))
    with pytest.raises(TypeError, match="not int"):
        pc.CornerTree(3)
    loop = []
    loop.append(("NE", loop))
    for tree in ("SW(" * 10**6 + ")" * 10**6, naive.chain("SW", 10**5), loop, "SW," * 999 + "SW"):
        for kind in (pc.CornerTree, pc.Tree53):
            with pytest.raises(ValueError, match="at most 1,000 vertices"):
                kind(tree)
