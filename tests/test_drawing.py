"""Pictures, formulas and tables for notebooks."""

import itertools
import pickle
from xml.etree import ElementTree

import numpy as np

import permcount as pc
from tests import naive

PATH, STAR = pc.CornerTree(naive.chain("NE", 25)), pc.CornerTree([("SW", [])] * 30)


LARGE = [form for tree in (PATH, STAR) for form in (tree, tree.to_polytree(), tree.to_poset())]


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
        (pc.DoublePoset(2, [(0, 1)]), ["west", "east", "south", "north", "0", "0", "1", "1"]),
        (pc.DoublePoset(0), ["west", "east", "south", "north"]),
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
        *LARGE,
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
    assert set(pc.patterns(5)) < set(texts(pc.profile("132", 5)._repr_html_()))
    large = pc.profile("87654321", 8)
    assert texts(large._repr_html_())[4:6] == ["87654321", "1"]
    assert "24 of its 40,320" in large._repr_html_()
    assert len(repr(large)) < 300


def test_long_and_wide_motifs_stay_on_a_screen():
    for motif in LARGE:
        assert int(ElementTree.fromstring(motif._repr_svg_()).get("height")) < 300


def test_lists_of_motifs_show_pictures_and_stay_lists():
    phi = pc.hom_to_embeddings(pc.DoublePoset(2, [(0, 1)]))
    for motifs, plain in ((pc.corner_trees(3), list), (pc.symmetries(PATH), list), (phi, dict)):
        assert motifs._repr_html_().count("<svg") == len(motifs)
        assert repr(motifs) == repr(plain(motifs))
        assert type(pickle.loads(pickle.dumps(motifs))) is plain
    assert "The first 40 of 188" in pc.corner_trees(4)._repr_html_()
