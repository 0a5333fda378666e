import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import permuta
import pytest

import permcount as pc

BASE = [1, 3, 0, 2]
DAYS = np.array(BASE, "datetime64[D]")


def read_only(array):
    array.flags.writeable = False
    return array


FORMS = [
    "2413",
    "1302",
    "[2413]",
    " 2 4 1 3\n",
    "2,4,1,3",
    "[2, 4, 1, 3]",
    "(2, 10, 1, 3)",
    "0.2 1e3 -1 0.3",
    "9007199254740993 9007199254740995 1.5 9007199254740994",
    BASE,
    tuple(BASE),
    [0.5, 7, -1, Fraction(2, 3)],
    [Decimal(v) for v in BASE],
    ["b", "d", "a", "c"],
    ["2", "4", "1", "3"],
    [True, 3, False, 2],
    [np.True_, 3, np.False_, 2],
    [np.datetime64(1, "s"), np.datetime64(1, "Y"), np.datetime64(1, "ms"), np.datetime64(1, "D")],
    [2**53 + v for v in BASE],
    [2**70 + v for v in BASE],
    [2**63 + 1, 2**63 + 3, -1, 2**63 + 2],
    [2**53 + 1, 2**53 + 3, float(2**53), np.int64(2**53 + 2)],
    [np.uint64(2**63 + 1), np.uint64(2**63 + 3), np.int64(-1), np.uint64(2**63 + 2)],
    [datetime.date(2000, 1, 1 + v) for v in BASE],
    [0.0, np.inf, -np.inf, 1.0],
    *(
        np.array(BASE, kind)
        for kind in ("i1", "u1", ">i4", "u8", ">u8", "f2", ">f8", "g", "O", "U1")
    ),
    np.array([2**63 - 1, 2**63 + 1, 2**63 - 2, 2**63], np.uint64),
    np.array([1, 2**64 - 1, 0, 2], np.uint64),
    np.array([0, 2**63 - 1, -(2**63), 1]),
    np.repeat(BASE, 2)[::2],
    np.array(BASE[::-1])[::-1],
    np.frombuffer(b"\0" + np.array(BASE, np.int64).tobytes(), np.int64, offset=1),
    read_only(np.array(BASE)),
    np.ma.array(BASE),
    DAYS,
    DAYS - DAYS[0],
    pd.Series(BASE, index=[9, 7, 8, 0]),
    pd.Index(BASE),
    pd.Series([2**60 + v for v in BASE], dtype="Int64"),
    pd.Series(pd.to_datetime(DAYS).tz_localize("UTC")),
    pd.Series(["b", "d", "a", "c"]),
    pd.Series(pd.Categorical(["y", "a", "z", "b"], ["z", "y", "b", "a"], ordered=True)),
    permuta.Perm(BASE),
]


@pytest.mark.parametrize("form", FORMS, ids=range(len(FORMS)))
def test_every_form_reads_as_2413_and_is_left_alone(form):
    before = repr(form)
    assert pc.standardize(form).tolist() == BASE
    assert pc.count(form, "2413") == pc.count("25314", form) == 1
    assert pc.count_many([form], "2413").tolist() == [1]
    assert repr(form) == before


def test_ranges_and_empty_forms():
    assert pc.count(range(9, 0, -2), "21") == 10
    assert pc.count(range(2**70, 2**70 + 3), "12") == 3
    for empty in ("", "[]", [], range(0), np.zeros(0), pd.Series([], dtype=float)):
        assert pc.count(empty, "12") == 0


@pytest.mark.parametrize(
    ("values", "error", "message"),
    [
        ([5, 7, 5], ValueError, r"value 5 is at positions 0 and 2.*standardize.*ties="),
        ([0, 2, 2], ValueError, "value 2 is at positions 1 and 2"),
        ([0, 1, 1, 3], ValueError, "value 1 is at positions 1 and 2"),
        ([0.0, -0.0], ValueError, "tie"),
        (pd.Categorical(["a", "b", "b"], ordered=True), ValueError, "value b is at"),
        ([1.0, np.nan], ValueError, "NaN.*position 1"),
        ("1 nan", ValueError, "position 1"),
        ([1, None], ValueError, "position 1"),
        ([1, pd.NA], ValueError, "position 1"),
        ([pd.Timestamp(0), pd.NaT], ValueError, "position 1"),
        (np.array([0, "NaT"], "M8[D]"), ValueError, "NaT.*position 1"),
        (pd.Series([1, None], dtype="Int64"), ValueError, "position 1"),
        (pd.Categorical(["a", None], ordered=True), ValueError, "position 1"),
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "masked.*position 1"),
        ([1, np.ma.masked], ValueError, "position 1"),
        (np.eye(2), ValueError, "profile_many"),
        ([[1, 2], [1]], ValueError, "profile_many"),
        (pd.DataFrame(np.eye(2)), ValueError, "profile_many"),
        (["2", "10", "1"], ValueError, "numbers written as text"),
        (np.array(["-1", "-2"]), ValueError, "numbers written as text"),
        (
            [np.datetime64(1, "ns"), np.datetime64("2500-01-01")],
            ValueError,
            "position 1 does not fit",
        ),
        (
            [np.timedelta64(1, "ns"), np.timedelta64(10**6, "D")],
            ValueError,
            "position 1 does not fit",
        ),
        ("2 x 1", ValueError, "'x' at position 1"),
        ("2,,1", ValueError, "position 1"),
        (range(10**30), ValueError, "at most 1,000,000,000"),
        (np.broadcast_to(0, 2 * 10**9), ValueError, "at most 1,000,000,000"),
        (pd.Categorical(["a", "b"]), TypeError, "unordered"),
        ([1, "a"], TypeError, "compared"),
        ([{1}, {2}], TypeError, "partial"),
        ([1j, 2j], TypeError, "compared|order"),
        (np.array([1j, 2j]), TypeError, "no order"),
        *(
            (value, TypeError, "sequence")
            for value in (None, 2413, {1, 2}, {1: 2}, b"21", np.int64(3))
        ),
    ],
    ids=lambda value: "",
)
def test_bad_values_are_refused_with_the_cause(values, error, message):
    with pytest.raises(error, match=message):
        pc.count(values, "12")


@pytest.mark.parametrize("kind", ["f8", ">f8", "f4", "f2", "i8", "u8", "i2", "M8[ns]"])
def test_long_columns_rank_as_a_stable_sort_does(kind):
    rng = np.random.default_rng(1)
    values = rng.integers(0, 256, 5000 * np.dtype(kind).itemsize, np.uint8).view(kind)
    values = values[values == values]
    values[1000:2000] = values[:1000]
    if values.dtype.kind == "f":
        values[2000:3000] = np.nextafter(values[:1000], values.dtype.type(0))
        values[-2:] = 0.0, -0.0
    plain = values.view("i8") if values.dtype.kind == "M" else values
    assert (pc.standardize(values, ties="first") == plain.argsort(kind="stable").argsort()).all()
    with pytest.raises(ValueError, match="tie"):
        pc.standardize(values)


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
