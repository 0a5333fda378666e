"""The family Tree_5/3."""

import pytest

import permcount as pc


@pytest.mark.parametrize("text", ["", "SW", "NE", "NW, NW", "NW(NW(NW))", "NW, SW(NW)", "NW(SE)"])
def test_trees_outside_the_family(text):
    with pytest.raises(ValueError, match="outside Tree_5/3"):
        pc.Tree53(text)


def test_swap_stays_in_the_family_and_swaps_the_poset():
    assert pc.Tree53("NW").to_poset() == pc.DoublePoset.from_permutation("213")
    for tree in (tree for k in range(3, 8) for tree in pc.tree53s(k)):
        assert tree.swap().to_poset() == tree.to_poset().swap()
        assert tree.swap().swap() == tree
        assert tree.to_poset().is_tree
        assert not tree.to_poset().is_twin
