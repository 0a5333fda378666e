"""The grid of a pairwise test."""

import io
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import permcount as pc

NOISE = np.random.default_rng(1).normal(size=(3, 200))
TABLE = {"x": NOISE[0], "square": NOISE[0] ** 2 + NOISE[1] / 9, "other": NOISE[2]}


def ticks(ax):
    across, down = ([t.get_text() for t in axis.get_ticklabels()] for axis in (ax.xaxis, ax.yaxis))
    assert across == down
    return across


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_the_axes_are_named_and_the_diagonal_is_masked(frame):
    result = pc.stats.pairwise(frame(TABLE))
    before = np.array(result.statistic)
    ax = pc.plot_pairwise(result)
    cells = ax.images[0].get_array()
    assert ticks(ax) == list(TABLE)
    assert np.array_equal(cells.mask, np.eye(3, dtype=bool))
    assert cells.compressed().tolist() == before[~cells.mask].tolist()
    assert ax.images[0].get_clim()[1] == before[0, 1] < before[0, 0]
    written = [float(text.get_text()) for text in ax.texts]
    assert written == pytest.approx(cells.compressed(), abs=0.001)
    assert np.array_equal(result.statistic, before)


def test_pvalues_end_where_their_digits_do():
    result = pc.stats.pairwise(pd.DataFrame(TABLE))
    ax = pc.plot_pairwise(result._replace(pvalue=result.pvalue.round(3)), show="pvalue")
    assert ax.texts[0].get_text() == "<0.0001"
    assert float(ax.texts[1].get_text()) == pytest.approx(result.pvalue.iloc[0, 2], abs=0.01)
    assert ax.images[0].get_array()[0, 1] == 1e-4


@pytest.mark.parametrize("show", ["statistic", "pvalue"])
def test_pairs_without_a_result_are_blank(show):
    data = NOISE.T.copy()
    data[2:, 0] = np.nan
    ax = pc.plot_pairwise(pc.stats.pairwise(data, nan_policy="omit"), show=show)
    assert np.argwhere(~ax.images[0].get_array().mask).tolist() == [[1, 2], [2, 1]]
    alone = pc.plot_pairwise(pc.stats.pairwise(NOISE[:1].T), show=show)
    alone.figure.canvas.draw()
    assert not alone.texts


def test_names():
    result = pc.stats.pairwise(NOISE.T)
    assert ticks(pc.plot_pairwise(result)) == ["0", "1", "2"]
    assert ticks(pc.plot_pairwise(result, names=TABLE)) == list(TABLE)
    wide = pc.plot_pairwise(pc.stats.pairwise(NOISE.reshape(10, 60)))
    assert (ticks(wide)[:3], len(wide.texts)) == (["0", "2", "4"], 0)
    with pytest.raises(ValueError, match="2 entries, but there are 3 columns"):
        pc.plot_pairwise(result, names=["x", "y"])
    with pytest.raises(TypeError, match="must be a list"):
        pc.plot_pairwise(result, names="xyz")


def test_other_input_is_refused():
    result = pc.stats.pairwise(NOISE.T)
    for other in (result.statistic, pc.stats.tau_star(*NOISE[:2])):
        with pytest.raises(TypeError, match=r"the whole result of stats\.pairwise"):
            pc.plot_pairwise(other)
    with pytest.raises(ValueError, match="unknown show"):
        pc.plot_pairwise(result, show="count")


@pytest.mark.parametrize("show", ["statistic", "pvalue"])
def test_dependence_is_bright_and_its_number_dark(show):
    ax = pc.plot_pairwise(pc.stats.pairwise(pd.DataFrame(TABLE)), show=show)
    image = ax.images[0]
    _, dependent, independent = image.to_rgba(image.get_array())[0, :, :3].sum(axis=1)
    assert dependent > independent
    assert [text.get_color() for text in ax.texts[:2]] == ["black", "white"]


def test_tiny_numbers_and_long_names_stay_short():
    result = pc.stats.pairwise(NOISE.T)._replace(statistic=np.full((3, 3), -5.3e-7))
    ax = pc.plot_pairwise(result, names=["a long question, " * 5 + end for end in "xyz"])
    assert ax.texts[0].get_text() == "-5e-07"
    assert ticks(ax)[2] == "a long quest… question, z"


@pytest.mark.parametrize(("count", "length"), [(30, 22), (30, 55), (3, 40), (12, 3)])
def test_a_saved_figure_has_its_names_whole(count, length):
    names = [f"{place:02} {'Wide name ' * 6}"[:length] for place in range(count)]
    data = np.random.default_rng(1).normal(size=(60, count))
    ax = pc.plot_pairwise(pc.stats.pairwise(data), names=names)
    ax.figure.savefig(io.BytesIO())
    assert ticks(ax) == names
    bar = ax.images[0].colorbar.ax
    for text in [*ax.get_xticklabels(), *ax.get_yticklabels(), bar.yaxis.label]:
        assert all(ax.figure.bbox.count_contains([at]) for at in text.get_window_extent().corners())
    assert ax.bbox.width / ax.figure.dpi > 3


def test_the_bar_names_the_statistic():
    for test, name in ((pc.stats.tau_star, "τ*"), (pc.stats.hoeffding_d, "Hoeffding's D")):
        result = pickle.loads(pickle.dumps(pc.stats.pairwise(NOISE.T, test)))
        assert result._replace(pvalue=3 * result.pvalue).name == name
        assert pc.plot_pairwise(result).images[0].colorbar.ax.get_ylabel() == name


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_against_has_names_on_both_axes_and_no_blank_diagonal(frame):
    result = pc.stats.pairwise(frame(TABLE), against=frame({"y": NOISE[1]}))
    ax = pc.plot_pairwise(result)
    assert [text.get_text() for text in ax.get_yticklabels()] == list(TABLE)
    assert [text.get_text() for text in ax.get_xticklabels()] == ["y"]
    assert ax.images[0].get_array().tolist() == np.asarray(result.statistic).tolist()
