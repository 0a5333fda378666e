"""The Matplotlib figures."""

import sys

import numpy as np
import pytest
from matplotlib import pyplot

import permcount as pc
from permcount import drawing
from tests import naive
from tests.test_drawing import texts


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_text_stays_text():
    text = "<b>$\\oops{$ & co"
    assert text in texts(drawing.tree([-1, 0], ["", text]))
    assert text in texts(drawing.profile_tables(text, [("pattern", [("1", 1, 1.0)])]))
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


def test_marks_and_fine_grids():
    ax = pc.plot_permutation("25314", mark=next(pc.occurrences("25314", "132")))
    assert ax.collections[-1].get_offsets().tolist() == [[1, 2], [2, 5], [3, 3]]
    with pytest.raises(ValueError, match="from 0 to 4"):
        pc.plot_permutation("25314", mark=[5])
    ax = pc.plot_permutation(range(10**5), block_size=186)
    assert [line[0, 0] for line in ax.collections[0].get_segments()][:2] == [3720.5, 7440.5]
    assert "every 20 blocks" in ax.get_title()


def test_a_profile_names_only_what_stands_out():
    def named(*arguments, **options):
        return [text.get_text() for text in pc.plot_profile(*arguments, **options).texts]

    for k in (5, 6):
        assert not named(pc.profile(naive.random_perm(300), k))
        assert named(pc.profile(range(300, 0, -1), k))[0] == pc.patterns(k)[-1]
    assert not named(pc.sample_profiles(30, 4, 200, rng=1))
    counts = pc.sample_profiles(30, 4, 200, rng=1, model=pc.Mallows(0.9))
    densities = counts / counts[0].sum()
    assert named(counts) == named(densities, n=30) == named([pc.Profile(30, 4, c) for c in counts])
    assert named(counts)[0] == named(densities)[0] == "1234"
    bars = pc.plot_profile(counts).containers[0].lines[2][0].get_segments()
    errors = densities.std(axis=0, ddof=1) / 200**0.5
    assert [top - bottom for (_, bottom), (_, top) in bars] == pytest.approx(4 * errors)
    assert named(pc.profile(range(50), 3).to_pandas())[0] == "123"
    with pytest.raises(ValueError, match="k! counts"):
        pc.plot_profile(np.ones((2, 5)))


def test_consecutive_profiles():
    def named(*arguments, **options):
        return [text.get_text() for text in pc.plot_profile(*arguments, **options).texts]

    noise = np.random.default_rng(0).normal(size=(20, 122))
    found = pc.consecutive_profile(noise.ravel(), 4, 2)
    ax = pc.plot_profile(found)
    assert (ax.lines[0].get_ydata() == found.densities).all()
    assert (ax.get_xlabel(), len(ax.texts)) == ("consecutive pattern", 0)
    assert named(pc.consecutive_profile(noise.ravel().cumsum(), 4))[0] in ("1234", "4321")
    batch = pc.consecutive_profile(noise, 3, 19)  # 84 occurrences a row, which is also C(9, 3)
    listed = [pc.consecutive_profile(row, 3, 19) for row in noise]
    bands = [
        pc.plot_profile(p, consecutive=True, delay=19).collections[-1].get_paths()[0]
        for p in (batch, listed)
    ]
    assert np.array_equal(bands[0].vertices, bands[1].vertices)
    assert named(pc.consecutive_profile(range(50), 9)) == ["123456789"]
    with pytest.raises(ValueError, match="all be classical"):
        pc.plot_profile([found, pc.profile("1234", 4)])


@pytest.mark.parametrize(("n", "k"), [(20, 3), (500, 3), (100, 4), (300, 5), (1000, 6)])
def test_the_consecutive_band_holds_most_uniform_permutations(n, k):
    counts = pc.consecutive_profile(pc.random_permutations(n, 2000, rng=1), k)
    band = pc.plot_profile(counts[:1], consecutive=True).collections[-1].get_paths()[0].vertices
    places = np.arange(counts.shape[1])
    lows, highs = band[1 : 2 * len(places) + 1 : 2, 1], band[-2 : -2 * len(places) - 2 : -2, 1]
    densities = counts / (n - k + 1)
    assert 0.94 < ((lows <= densities) & (densities <= highs)).all(axis=1).mean() < 1


def test_an_exact_distribution():
    ax = pc.plot_distribution(pc.distribution(4, "21"))
    assert [bar.get_height() for bar in ax.patches] == [1, 3, 5, 6, 5, 3, 1]
    assert ax.lines[0].get_xdata()[0] == 3
