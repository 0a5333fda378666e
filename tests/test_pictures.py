import itertools
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import pyplot

import permcount as pc
from permcount import drawing
from tests import naive


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def texts(markup):
    return [text for text in ElementTree.fromstring(markup).itertext() if text.strip()]


def test_structures_draw_their_labels_and_roles():
    for motif, labels in (
        (pc.CornerTree("SE(NE, NW)"), ["SE", "NE", "NW", "0", "1", "2", "3"]),
        (pc.SNPolytree([(0, 1, "N"), (2, 1, "S")]), ["N", "S", "0", "1", "2"]),
        (
            pc.Tree53("NW(NW), SW"),
            ["NW", "NW", "SW", "E", "N", "0 ME", "1 middle", "2 MN", "3", "4 MAX"],
        ),
        (pc.DoublePoset(2, [(0, 1)]), ["west", "south", "0", "0", "1", "1"]),
        (pc.DoublePoset(0), ["west", "south"]),
    ):
        assert sorted(texts(motif._repr_svg_())) == sorted(labels)
    assert pc.DoublePoset(500)._repr_svg_() is None


def test_no_labels_overlap():
    rng = np.random.default_rng(0)
    trees = [pc.CornerTree(naive.random_tree(size, rng)) for size in range(1, 30)]
    for motif in [
        *trees,
        *(t.to_polytree() for t in trees),
        *(t.to_poset() for t in trees),
        *pc.tree53s(7),
    ]:
        rectangles = ElementTree.fromstring(motif._repr_svg_()).findall("{*}rect[@x]")
        boxes = [[float(r.get(key)) for key in ("x", "y", "width", "height")] for r in rectangles]
        assert min(min(box) for box in boxes) >= 0
        for a, b in itertools.combinations(boxes, 2):
            assert any(a[i] + a[i + 2] <= b[i] or b[i] + b[i + 2] <= a[i] for i in (0, 1)), motif


def test_formulas_and_tables():
    total = pc.PatternSum({"12": -1, "132": "2/3"})
    assert total._repr_latex_() == r"$-[\mathtt{12}] + \frac{2}{3}\,[\mathtt{132}]$"
    assert "33 more terms" in pc.expand(pc.DoublePoset(5))._repr_latex_()
    assert texts(pc.profile("132", 2)._repr_html_())[-6:] == [
        "12",
        "2",
        "0.666667",
        "21",
        "1",
        "0.333333",
    ]
    assert "first 120 of 720" in pc.profile("132", 6)._repr_html_()


def test_text_stays_text():
    text = "<b>$\\oops{$ & co"
    assert text in texts(drawing.tree([-1, 0], ["", text]))
    assert text in texts(drawing.profile_table(text, [("1", 1, 1.0)]))
    ax = pc.plot_distribution([1, 2], label=text)
    ax.figure.canvas.draw()  # read as a formula, this would raise
    assert ax.get_xlabel() == text


def test_plots_show_the_numbers():
    given = pyplot.subplots()[1]
    assert (
        pc.plot_permutation("231546", block_size=2, tree=pc.CornerTree("SE(NE, NW)"), ax=given)
        is given
    )
    assert given.collections[-1].get_offsets()[:, 1].tolist() == [2, 3, 1, 5, 4, 6]
    assert given.collections[-1].get_array().tolist() == [6, 6, 0, 1, 0, 0]
    assert [line[0, 0] for line in given.collections[0].get_segments()] == [2.5, 4.5]
    found = pc.profile(naive.random_perm(30), 5)
    ax = pc.plot_profile(found)
    assert (ax.lines[0].get_ydata() == found.densities).all()
    assert len(ax.get_xticklabels()) == 20
    assert [bar.get_height() for bar in pc.plot_distribution([3, 3, 3, 4, 5]).patches] == [3, 1, 1]
    huge = pc.plot_distribution(np.array([10**400, 2 * 10**400], object))
    assert "/ 1e" in huge.get_xlabel()
    with pytest.raises(ValueError, match="one column"):
        pc.plot_distribution(np.ones((3, 2)))


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[plot\]"'):
        pc.plot_permutation("21")
