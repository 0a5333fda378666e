"""What all the plots do."""

import sys

import numpy as np
import pytest

import permcount as pc
from permcount import drawing
from tests.test_drawing import texts


def test_text_stays_text():
    text = "<b>$\\oops{$ & co"
    assert text in texts(drawing.tree([-1, 0], ["", text]))
    assert text in texts(drawing.profile_tables(text, [("pattern", [("1", 1, 1.0)])]))
    histogram = pc.plot_distribution([1, 2], label=text)
    dots = pc.plot_profile({text: pc.profile("21", 2)})
    grid = pc.plot_pairwise(pc.stats.pairwise(np.arange(10).reshape(5, 2)), names=[text, "y"])
    for ax in (histogram, dots, grid):
        ax.figure.canvas.draw()  # read as a formula, this would raise
    assert histogram.get_xlabel() == text
    assert dots.get_legend().get_texts()[0].get_text() == text
    assert grid.get_yticklabels()[0].get_text() == text


def test_a_long_legend_stays_in_the_figure():
    ax = pc.plot_profile({f"the model number {i}": pc.profile("2413", 3) for i in range(5)})
    ax.figure.canvas.draw()
    box = ax.get_legend().get_window_extent()
    assert ax.figure.bbox.contains(box.x0, box.y1)


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[plot\]"'):
        pc.plot_permutation("21")
