"""Profiles, alone and side by side."""

import itertools
import pickle

import numpy as np
import pytest
from matplotlib.text import Text

import permcount as pc
from tests import naive

WAVE = np.sin(np.linspace(0, 9, 500)) + np.random.default_rng(1).normal(0, 0.4, 500)
PLAIN = ["uniform, 1/24", "range of chance, 95%"]


def named(*arguments, **options):
    return [text.get_text() for text in pc.plot_profile(*arguments, **options).texts]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def band(ax):
    """Its low and its high edge behind each dot, from the west."""
    (shape,) = [each for each in ax.collections if each.get_label() == PLAIN[1]]
    heights = shape.get_paths()[0].vertices[:, 1]
    corners = (len(heights) - 3) // 2
    return heights[1 : corners + 1 : 2], heights[-2 : -corners - 2 : -2]


def test_one_profile():
    found = pc.profile(naive.random_perm(30), 5)
    ax = pc.plot_profile(found)
    assert ax.lines[0].get_xydata().tolist() == [list(dot) for dot in enumerate(found.densities)]
    assert len(ax.get_xticklabels()) == 20
    assert legend(pc.plot_profile(pc.profile(WAVE, 4))) == PLAIN


def test_a_batch_has_error_bars_in_any_form():
    counts = pc.sample_profiles(30, 4, 200, rng=1, model=pc.Mallows(0.9))
    densities = counts / counts[0].sum()
    ax = pc.plot_profile(counts)
    assert legend(ax) == ["mean of 200 profiles", *PLAIN, "two standard errors"]
    lengths = [top - bottom for (_, bottom), (_, top) in ax.collections[0].get_segments()]
    assert lengths == pytest.approx(4 * densities.std(axis=0, ddof=1) / 200**0.5)
    for same in (densities, [pc.Profile(30, 4, row) for row in counts]):
        assert np.allclose(band(pc.plot_profile(same, n=30)), band(ax))
    with pytest.raises(ValueError, match="k! counts"):
        pc.plot_profile(np.ones((2, 5)))


@pytest.mark.parametrize("in_two_calls", [False, True])
def test_profiles_stand_side_by_side(in_two_calls):
    before, after = pc.profile(WAVE, 4), pc.profile(naive.random_perm(500), 4)
    if in_two_calls:
        ax = pc.plot_profile(after, label="after", ax=pc.plot_profile(before, label="before"))
    else:
        ax = pc.plot_profile({"before": before, "after": after})
    first, second, _ = ax.lines
    assert legend(ax) == ["before", "after", *PLAIN]
    assert first.get_color() != second.get_color()
    assert np.array_equal(first.get_ydata(), before.densities)
    assert np.array_equal(second.get_ydata(), after.densities)
    assert (first.get_xdata() < second.get_xdata()).all()
    assert first.get_xdata().round().tolist() == second.get_xdata().round().tolist()
    assert np.array_equal(band(ax), np.repeat(band(pc.plot_profile(before)), 2, axis=1))


def test_each_dot_is_judged_by_its_own_band():
    profiles = {
        "short": pc.profile(WAVE[:40], 4),
        "batch": pc.sample_profiles(100, 4, 9, rng=1),
        "consecutive": pc.consecutive_profile(WAVE, 4),
    }
    ax = pc.plot_profile(profiles)
    assert legend(ax)[:3] == ["short", "batch (mean of 9)", "consecutive"]
    for index, alone in enumerate(profiles.values()):
        assert np.array_equal(np.array(band(ax))[:, index::3], band(pc.plot_profile(alone)))


def test_a_second_call_keeps_what_the_user_drew_and_forgets_what_was_cleared():
    found = pc.profile(WAVE, 4)
    ax = pc.plot_profile(found, label="a")
    ax.axhline(0.05, label="mine")
    assert legend(pc.plot_profile(found, label="b", ax=ax)) == ["mine", "a", "b", *PLAIN]
    copy = pickle.loads(pickle.dumps(ax))
    assert legend(pc.plot_profile(found, label="c", ax=copy)) == ["mine", "a", "b", "c", *PLAIN]
    ax.clear()
    assert legend(pc.plot_profile(found, label="d", ax=ax)) == ["d", *PLAIN]
    with pytest.warns(UserWarning, match="another k than 3"):
        pc.plot_profile(pc.profile(WAVE, 3), ax=ax)


def test_a_missing_band_beside_another_warns():
    both = {kind: pc.sample_profiles(50, 3, 20, rng=1, densities=kind) for kind in (False, True)}
    with pytest.warns(UserWarning, match="give the length as n"):
        pc.plot_profile(both)
    lows, _ = band(pc.plot_profile(both, n=50))
    assert np.array_equal(lows[::2], lows[1::2])


def test_a_bad_dict_is_refused():
    found = pc.profile(WAVE, 4)
    with pytest.raises(ValueError, match="same k"):
        pc.plot_profile({"a": found, "b": pc.profile(WAVE, 3)})
    with pytest.raises(TypeError, match="entry 'b': plot_profile takes"):
        pc.plot_profile({"a": found, "b": WAVE})
    with pytest.raises(ValueError, match="leave out label"):
        pc.plot_profile({"a": found}, label="b")
    with pytest.raises(ValueError, match="no profile"):
        pc.plot_profile({})


@pytest.mark.parametrize("k", [5, 6])
def test_noise_is_not_named(k):
    assert not named(pc.profile(naive.random_perm(300), k))
    assert not named(pc.sample_profiles(30, k, 200, rng=1))
    assert not named(pc.sample_profiles(30, k, 200, rng=1, densities=True))


def test_what_the_axis_names_is_not_named_again():
    assert not named(pc.profile(WAVE, 4))


@pytest.mark.parametrize("k", [5, 6, 7])
def test_the_furthest_are_named_and_the_names_stand_apart(k):
    found = pc.profile(WAVE, k)
    distances = dict(zip(found, np.abs(found.densities - 1 / len(found)), strict=True))
    ax = pc.plot_profile(found)
    assert {text.get_text() for text in ax.texts} == set(sorted(found, key=distances.get)[-8:])
    for text in ax.texts:
        assert pc.patterns(k)[round(text.xy[0])] == text.get_text()
    ax.figure.canvas.draw()
    boxes = [Text.get_window_extent(text) for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_equally_far_patterns_are_named_all_or_none():
    assert named(pc.profile(range(300), 5)) == ["12345"]  # the 119 others never occur
    assert named(pc.profile(range(50), 5).to_pandas()) == ["12345"]
    assert named(pc.consecutive_profile(range(50), 9)) == ["123456789"]
    both = {"up": pc.profile(range(300), 5), "down": pc.profile(range(300, 0, -1), 5)}
    names = [(text.get_text(), text.xy[1]) for text in pc.plot_profile(both).texts]
    assert names == [("12345", 1), ("54321", 1)]


def test_consecutive_profiles():
    noise = np.random.default_rng(0).normal(size=(20, 122))
    found = pc.consecutive_profile(noise.ravel(), 5, 2)
    ax = pc.plot_profile(found)
    assert (ax.lines[0].get_ydata() == found.densities).all()
    assert (ax.get_xlabel(), len(ax.texts)) == ("consecutive pattern", 0)
    batch = pc.consecutive_profile(noise, 3, 19)  # 84 occurrences a row, which is also C(9, 3)
    listed = [pc.consecutive_profile(row, 3, 19) for row in noise]
    bands = [band(pc.plot_profile(p, consecutive=True, delay=19)) for p in (batch, listed)]
    assert np.array_equal(*bands)
    with pytest.raises(ValueError, match="all be classical"):
        pc.plot_profile([found, pc.profile("12345", 5)])


@pytest.mark.parametrize(("n", "k"), [(20, 3), (500, 3), (100, 4), (300, 5), (1000, 6)])
def test_the_consecutive_band_holds_most_uniform_permutations(n, k):
    counts = pc.consecutive_profile(pc.random_permutations(n, 2000, rng=1), k)
    lows, highs = band(pc.plot_profile(counts[:1], consecutive=True))
    densities = counts / (n - k + 1)
    assert 0.94 < ((lows <= densities) & (densities <= highs)).all(axis=1).mean() < 1


def test_an_estimate_has_bars_of_its_own_errors():
    found = pc.stats.estimate_density(naive.random_perm(60), 4)
    ax = pc.plot_profile(found, label="sample")
    assert legend(ax) == ["sample", PLAIN[0], "two standard errors"]
    bars = np.array(ax.collections[0].get_segments())[:, :, 1]
    assert bars.mean(axis=1) == pytest.approx(found.value)
    assert np.diff(bars).ravel() == pytest.approx(4 * found.standard_error)
    ax = pc.plot_profile({"exact": pc.profile(WAVE, 4), "rough": pc.approximate(WAVE, 4, rng=1)})
    assert legend(ax) == ["exact", "rough", *PLAIN, "two standard errors"]
    with pytest.raises(ValueError, match=r"only 132; give approximate .* a size k"):
        pc.plot_profile(pc.approximate(WAVE, "132"))
    with pytest.raises(TypeError, match="give a dict"):
        pc.plot_profile([found, found])


@pytest.mark.parametrize("n", [3000, 10**6])
def test_an_approximation_of_a_uniform_permutation_stays_in_its_band(n):
    ax = pc.plot_profile(pc.approximate(naive.random_perm(n), 5, rng=1))
    assert legend(ax)[1:] == [PLAIN[1], "two standard errors"]
    assert not ax.texts
