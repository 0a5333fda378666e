"""The points of a permutation."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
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


@pytest.mark.parametrize(
    ("color", "shown", "label"),
    [
        (pc.count_by_point("25314", "132"), [2, 2, 1, 0, 1], ""),
        (pd.Series([0.5, 1, np.nan, 2, 3], name="$weight"), [0.5, 1, None, 2, 3], "$weight"),
        ([0.5, 1, None, 2, 3], [0.5, 1, None, 2, 3], ""),
        (pd.Series([True, pd.NA, False, True, True], dtype="boolean"), [1, None, 0, 1, 1], ""),
        (np.ma.array([1, 2, 3, 4, 5], object, mask=[0, 1, 0, 0, 0]), [1, None, 3, 4, 5], ""),
        ([Decimal("0.5"), 1, 2, 3, 4], [0.5, 1, 2, 3, 4], ""),
        ([10**400, None, 0, 0, 0], [1, None, 0, 0, 0], "/ 1e400"),
        ([Fraction(1, 2), 1, 2, 3, 4], [0.5, 1, 2, 3, 4], ""),
        ([10**400 * i for i in range(5)], [0, 1, 2, 3, 4], "/ 1e400"),
    ],
)
def test_a_number_colours_each_point(color, shown, label):
    points = pc.plot_permutation("25314", color=color).collections[-1]
    assert points.get_array().tolist() == shown
    assert points.get_offsets().count() == 10
    assert points.colorbar.ax.get_ylabel() == label


def test_both_signs_get_a_scale_centred_on_zero():
    assert pc.plot_permutation("213", color=[-1, 0, 4]).collections[-1].get_clim() == (-4, 4)
    assert pc.plot_permutation("213", color=[0, 0, 0]).collections[-1].get_clim() == (0, 1)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"color": [1, 2]}, ValueError, r"shape is \(2,\) for 3 points"),
        ({"color": np.eye(3)}, ValueError, "pick one column"),
        ({"color": "red"}, TypeError, "cannot be 'red'"),
        ({"color": ["1", "2", "3"]}, TypeError, "at position 0 it has '1'"),
        ({"color": [1, 2, 3], "tree": pc.CornerTree("NE")}, ValueError, "only one of them"),
    ],
)
def test_a_bad_color_is_refused(options, error, message):
    with pytest.raises(error, match=message):
        pc.plot_permutation("213", **options)
