"""Every pair of columns."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import permcount as pc
from permcount.stats import blum_kiefer_rosenblatt, hoeffding_d, pairwise, tau_star
from tests import naive


@pytest.mark.parametrize("test", [tau_star, hoeffding_d, blum_kiefer_rosenblatt])
@pytest.mark.parametrize("n", [8, 40])
def test_pairwise_is_the_test_on_each_pair(test, n):
    data = np.random.default_rng(n).normal(size=(n, 5))
    data[3, 1] = data[[3, 5], 4] = np.nan
    options = {"nan_policy": "omit"}
    if test is tau_star:
        data[:, 2], options["ties"] = data[:, 2].round(), "keep"
    expected = np.array([[test(x, y, **options) for y in data.T] for x in data.T]).transpose(
        2, 0, 1
    )
    with ThreadPoolExecutor(2) as pool:
        for more in ({"workers": 1}, {"executor": pool}):
            assert np.array(pairwise(data, test, **options, **more)) == pytest.approx(
                expected, rel=1e-9
            )


def test_pairwise_on_tables():
    frame = pd.DataFrame({"a": range(12), "b": list("aabbccddeeff"), "c": [1.0, 2] + [None] * 10})
    options = {"ties": "keep", "nan_policy": "omit"}
    found = pairwise(frame, **options)
    assert (found.statistic.loc["a", "b"], found.pvalue.loc["b", "a"]) == tau_star(
        frame.a, frame.b, ties="keep"
    )
    assert found.pvalue["c"].isna().all()
    assert pairwise(pl.from_pandas(frame), **options).pvalue["a"][1] == found.pvalue.loc["a", "b"]
    seeded = [pairwise(frame, hoeffding_d, rng=1, workers=w, **options).pvalue for w in (1, 3)]
    assert seeded[0].equals(seeded[1])
    for call, message in (
        (lambda: pairwise(frame), "tie in column 'b'.*'keep'"),
        (lambda: pairwise(frame, ties="keep"), "in column 'c' at position 2"),
        (lambda: pairwise(frame.assign(b="5%")), "column 'b': the values look like"),
        (lambda: pairwise(range(9)), "shape"),
        (lambda: pairwise(frame, max), "test must be"),
    ):
        with pytest.raises((TypeError, ValueError), match=message):
            call()


@pytest.mark.parametrize("table", [np.asarray, pd.DataFrame])
def test_a_table_against_one_variable_gets_advice_that_works(table):
    noise = np.random.default_rng(1).normal(size=(60, 4))
    x, y = table(noise[:, :3]), noise[:, 3]
    calls = [(pc.stats.tau_star, x, y), (pc.stats.hoeffding_d, y, x), (pc.stats.pairwise, x, y)]
    expected = pc.stats.tau_star(noise[:, 1], y).statistic
    for call, *arguments in calls:
        with pytest.raises((TypeError, ValueError), match="pairwise") as refusal:
            call(*arguments)
        advised = str(refusal.value).rpartition("use ")[2]
        result = eval(advised, {"stats": pc.stats} | dict(zip("xy", arguments, strict=True)))
        assert np.ravel(result.statistic)[1] == expected
    with pytest.raises(ValueError, match=r"x is one-dimensional.*; pick one column"):
        pc.from_xy(x, y)


@pytest.mark.parametrize(
    "table", [pd.DataFrame, pl.DataFrame, lambda data: pd.DataFrame(data).values]
)
@pytest.mark.parametrize("count", [3, 30])
def test_a_notebook_shows_two_tables(table, count):
    noise = np.random.default_rng(1).normal(size=(count, 60))
    result = pairwise(table({f"<{place}>": column for place, column in enumerate(noise)}))
    statistics, pvalues = ElementTree.fromstring(result._repr_html_()).iter("table")
    labels = list(map(str, getattr(result.statistic, "columns", range(count))))[:12]
    for shown, title, matrix in ((statistics, "τ*", result[0]), (pvalues, "p-value", result[1])):
        head, *rows = ([cell.text for cell in row] for row in shown.iter("tr"))
        assert head == [title, *labels]
        assert [row[0] for row in rows] == labels
        values = np.array([row[1:] for row in rows], float)
        assert values == pytest.approx(np.asarray(matrix)[:12, :12], rel=0.01)
    assert ("the first 12" in result._repr_html_()) == (count > 12)


@pytest.mark.parametrize(
    ("test", "options"),
    [
        (tau_star, {"ties": "keep"}),
        (tau_star, {"ties": "keep", "n_resamples": 99}),
        (hoeffding_d, {"ties": "keep"}),
        (blum_kiefer_rosenblatt, {"ties": "random"}),
    ],
)
def test_against_gives_a_corner_of_the_whole(test, options):
    data = np.random.default_rng(2).normal(size=(40, 6))
    data[:, [1, 4]] = data[:, [1, 4]].round()
    data[3, 2] = data[[3, 5], 5] = np.nan
    options = options | {"nan_policy": "omit", "rng": 7}
    whole = np.array(pairwise(data, test, **options))
    with ThreadPoolExecutor(2) as pool:
        for more in ({"workers": 1}, {"executor": pool}):
            corner = pairwise(data[:, :4], test, against=data[:, 4:], **options, **more)
            assert np.array_equal(corner, whole[:, :4, 4:])


def test_against_tests_only_the_pairs_that_are_asked_for():
    data = np.random.default_rng(3).normal(size=(20, 3000))
    with pytest.raises(ValueError, match="would take"):
        pairwise(data, max_seconds=1)
    found = pairwise(data, against=data[:, 7], max_seconds=1)
    assert found.statistic.shape == (3000, 1)
    assert found.statistic.argmax() == 7


@pytest.mark.parametrize("library", [pd, pl])
def test_against_keeps_the_names_of_both_sides(library):
    noise = np.random.default_rng(1).normal(size=(3, 30))
    frame = library.DataFrame(dict(zip("abc", noise, strict=True)))
    found = pairwise(frame[["a", "b"]], against=frame["c"])
    assert list(found.pvalue.columns) == ["c"]
    assert np.asarray(found.pvalue["c"])[1] == pytest.approx(tau_star(noise[1], noise[2]).pvalue)
    assert pickle.loads(pickle.dumps(found._replace(pvalue=None))).sides == (["a", "b"], ["c"])
    assert list(pairwise(noise[0], against=frame).statistic.columns) == ["a", "b", "c"]
    statistics, _ = ElementTree.fromstring(found._repr_html_()).iter("table")
    assert [cell.text for cell in statistics.iter("th")] == ["τ*", "c", "a", "b"]


@pytest.mark.parametrize(
    ("against", "message"),
    [
        (range(8), "data has 9 and against has 8"),
        (np.arange(18).reshape(2, 9), "data has 9 and against has 2"),
        (np.zeros((9, 0)), "against has no columns"),
        (3, "against must be one column, or a table"),
        ([1] * 9, "tie in against, column 0"),
    ],
)
def test_a_bad_against_is_named(against, message):
    with pytest.raises(ValueError, match=message):
        pairwise(np.arange(18).reshape(9, 2), against=against)


def test_ties_lower_the_greatest_statistic():
    rare = np.arange(2000) < 100
    assert tau_star(rare, rare, ties="keep").statistic == pytest.approx(0.009, abs=1e-4)


def test_against_takes_a_column_of_arrow_and_names_that_repeat():
    data, y = np.random.default_rng(1).normal(size=(30, 2)), naive.random_perm(30)
    expected = pc.stats.pairwise(data, against=y).statistic
    for column in (pa.array(y), pa.chunked_array([y])):
        assert np.array_equal(pc.stats.pairwise(data, against=column).statistic, expected)
    twice = pd.DataFrame(np.column_stack([y, y]), columns=["y", "y"])
    found = pc.stats.pairwise(pl.DataFrame(data), against=twice)
    assert np.array_equal(found.statistic, expected.repeat(2, axis=1))
    with pytest.raises(TypeError, match=r"not a name; pass table\['y'\]"):
        pc.stats.pairwise(twice, against="y")


@pytest.mark.parametrize(
    "call",
    [
        lambda x, y: pc.stats.pairwise(x.to_frame(), against=y).statistic.iloc[0, 0],
        lambda x, y: pc.stats.tau_star(x, y).statistic,
        lambda x, y: pc.stats.estimate_dependence(x, y).value,
        lambda x, y: pc.from_xy(x, y).tolist(),
    ],
)
def test_an_index_in_another_order_gives_a_warning(call):
    x = pd.Series(naive.random_perm(9))
    y = x.sort_values()
    with pytest.warns(UserWarning, match="index in different orders.*loc.*to_numpy"):
        found = call(x, y)
    assert found == call(x, y.to_numpy()) != call(x, y.loc[x.index])
    assert call(x[:-1], x[1:]) == call(x[:-1], x[1:].to_numpy())
