"""Every pair of columns."""

from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import polars as pl
import pytest

import permcount as pc
from permcount.stats import blum_kiefer_rosenblatt, hoeffding_d, pairwise, tau_star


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
    for call, *arguments in calls:
        with pytest.raises((TypeError, ValueError), match="pairwise") as refusal:
            call(*arguments)
        advised = str(refusal.value).rpartition("as in ")[2]
        result = eval(advised, {"stats": pc.stats, "np": np, "x": x, "y": y})
        assert np.asarray(result.statistic)[3, 1] == pc.stats.tau_star(noise[:, 1], y).statistic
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


def test_ties_lower_the_greatest_statistic():
    rare = np.arange(2000) < 100
    assert tau_star(rare, rare, ties="keep").statistic == pytest.approx(0.009, abs=1e-4)
