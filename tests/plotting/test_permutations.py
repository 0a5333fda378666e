"""The points of a permutation."""

import pytest
from matplotlib import pyplot

import permcount as pc


def test_points_colours_and_blocks():
    ax = pyplot.subplots()[1]
    tree = pc.CornerTree("SE(NE, NW)")
    assert pc.plot_permutation("231546", block_size=2, tree=tree, ax=ax) is ax
    assert ax.collections[-1].get_offsets()[:, 1].tolist() == [2, 3, 1, 5, 4, 6]
    assert ax.collections[-1].get_array().tolist() == [6, 6, 0, 1, 0, 0]
    assert [line[0, 0] for line in ax.collections[0].get_segments()] == [2.5, 4.5]


def test_marks_and_fine_grids():
    ax = pc.plot_permutation("25314", mark=next(pc.occurrences("25314", "132")))
    assert ax.collections[-1].get_offsets().tolist() == [[1, 2], [2, 5], [3, 3]]
    with pytest.raises(ValueError, match="from 0 to 4"):
        pc.plot_permutation("25314", mark=[5])
    ax = pc.plot_permutation(range(10**5), block_size=186)
    assert [line[0, 0] for line in ax.collections[0].get_segments()][:2] == [3720.5, 7440.5]
    assert "every 20 blocks" in ax.get_title()
