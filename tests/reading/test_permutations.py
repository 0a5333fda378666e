"""Breaking ties, and ranking pairs and rows."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import permcount as pc


def test_random_ties_are_seeded_and_even():
    draws = [tuple(pc.standardize([1, 1, 0, 1], ties="random", rng=seed)) for seed in range(300)]
    assert draws[7] == tuple(pc.standardize([1, 1, 0, 1], ties="random", rng=7))
    assert {draw[2] for draw in draws} == {0}
    assert len(set(draws)) == 6
    assert min(map(draws.count, set(draws))) > 30
    with pytest.raises(ValueError, match="'raise', 'first', 'random'"):
        pc.standardize([1], ties="mean")


def test_from_xy():
    assert pc.from_xy([30, 10, 20, 40], list("bdac")).tolist() == [3, 0, 1, 2]
    both = pc.from_xy(np.zeros(50), np.zeros(50), ties="random", rng=1)
    assert sorted(both) == list(range(50)) != both.tolist()
    with pytest.raises(ValueError, match="x has 2 values and y has 1"):
        pc.from_xy([1, 2], [1])
    with pytest.raises(ValueError, match="tie in y"):
        pc.from_xy([1, 2], [1, 1])


@pytest.mark.parametrize("n", [5, 2500])
@pytest.mark.parametrize("ties", ["first", "random"])
def test_standardize_takes_the_rows_that_a_batch_refuses(n, ties):
    rows = np.random.default_rng(n).integers(0, 4, (6, n))
    rng = np.random.default_rng(1)
    expected = [pc.standardize(row, ties=ties, rng=rng).tolist() for row in rows]
    for form in (
        rows,
        rows / 2,
        rows.tolist(),
        pd.DataFrame(rows),
        pl.DataFrame(rows, orient="row"),
    ):
        with pytest.raises(ValueError, match=r"row 0: tie.*standardize\(values, ties="):
            pc.profile_many(form, 3)
        assert pc.standardize(form, ties=ties, rng=1).tolist() == expected
    ragged = pc.standardize([[1, 1], [3, 2, 2]], ties="first")
    assert pc.count_many(ragged, "21").tolist() == [0, 2]
    with pytest.raises(ValueError, match="row 1: missing"):
        pc.standardize(np.array([[1, 1], [np.nan, 2]]), ties=ties)
