import collections
import datetime
import itertools
import numbers
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import permuta
import polars as pl
import pyarrow as pa
import pytest
import sympy
from sympy.combinatorics import Permutation

import permcount as pc

BASE = [1, 3, 0, 2]


DAYS = np.array(BASE, "datetime64[D]")


LEVELS = pl.Series(
    ["mid", "extreme", "low", "high"], dtype=pl.Enum(["low", "mid", "high", "extreme"])
)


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
    repr(permuta.Perm(BASE)),
    Permutation(BASE),
    [sympy.Integer(v) for v in BASE],
    [sympy.Rational(v, 3) for v in BASE],
    collections.deque(BASE),
    dict.fromkeys(BASE).keys(),
    dict(enumerate(BASE)).values(),
    np.array(BASE)[:, None],
    np.ma.array(BASE)[:, None],
    pd.DataFrame({"a": BASE, "b": "x"})[["a"]],
    pl.Series([2**60 + v for v in BASE]),
    pl.Series([2**100 + v for v in BASE], dtype=pl.Int128),
    pl.Series([Decimal(10**20 + v) / 100 for v in BASE]),
    pl.Series(DAYS),
    pl.Series(["b", "d", "a", "c"], dtype=pl.Categorical),
    LEVELS,
    LEVELS.to_frame(),
    LEVELS.to_arrow(),
    pa.chunked_array([LEVELS.to_arrow()[:1], LEVELS.to_arrow()[1:]]),
    pa.table({"a": LEVELS.to_arrow()}),
    pd.Series(pd.arrays.ArrowExtensionArray(LEVELS.to_arrow())),
    pa.array(["b", "d", "a", "c"]).dictionary_encode(),
    ["2023-12-31", "2024-10-01", "1999-01-01", "2024-02-01"],
    ["09:30", "23:00", "00:15", "12:00"],
    ["2024-01-01T10:00:00.5", "2024-01-02T00:00", "2024-01-01T10:00:00", "2024-01-01T11:00"],
    ["Mayo", "beta", "3M Co.", "alpha"],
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
        (pl.Series([2**60, None]), ValueError, "missing.*position 1"),
        (pa.array([2**60, None]), ValueError, "missing.*position 1"),
        (pl.DataFrame(np.eye(2)), ValueError, "profile_many"),
        (itertools.count(), TypeError, "finite"),
        (sympy.FiniteSet(1, 2), TypeError, "sequence"),
        ("(1,2)(3,4)", ValueError, "from_cycles"),
        (repr(Permutation([1, 0, 2])), ValueError, "from_cycles"),
        (str(Permutation([1, 0, 2])), ValueError, "from_cycles"),
        ("[[1, 2], [2, 1]]", ValueError, "2 rows"),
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


def test_iterators_are_read_once():
    assert pc.count(iter(BASE), (v for v in [2, 4, 1, 3])) == 1
    assert pc.standardize(map(float, BASE)).tolist() == BASE
    assert pc.standardize(iter([[2, 1], [1, 2]])).tolist() == [[1, 0], [0, 1]]
    assert pc.count_many([Permutation(BASE), reversed(range(3))], "21").tolist() == [3, 3]


@pytest.mark.parametrize(
    ("perm", "motif", "expected", "message"),
    [
        ("4321", [321, 123], 6, "321 is read as one point"),
        (["run9", "run10"], "21", 1, "'run10' before 'run9'"),
        (["2020M9", "2020M10"], "21", 1, "'2020M10' before"),
        (list("1ab0"), "21", 3, "'0' is text"),
        ("2,4;1,3", "2413", 1, "decimal commas"),
        ("10,20 5", "21", 2, "decimal commas"),
        ("(2)(1)(3)", "21", 1, "not as cycles"),
    ],
)
def test_a_doubtful_reading_keeps_its_result_and_warns(perm, motif, expected, message):
    with pytest.warns(UserWarning, match=message) as caught:
        assert pc.count(perm, motif) == expected
    assert caught[0].filename == __file__


@numbers.Integral.register
class SageInteger:
    """Sage's integers are registered as integral, but their parts are methods."""

    def __init__(self, value):
        self.numerator, self.denominator, self.value = lambda: value, lambda: 1, value

    def __index__(self):
        return self.value


@numbers.Rational.register
class SageThird:
    numerator, denominator = (lambda _: SageInteger(1)), (lambda _: SageInteger(3))


def test_other_systems_numbers():
    for integer, third in ((SageInteger, SageThird()), (sympy.Integer, sympy.Rational(1, 3))):
        total = pc.PatternSum({"12": integer(2**70), "21": third}) * integer(2)
        assert dict(total) == {"12": 2**71, "21": Fraction(2, 3)}
        for seed, plain in ((integer(5), 5), ([integer(5), 6], [5, 6])):
            rows = pc.random_permutations(integer(9), integer(3), rng=seed)
            assert (rows == pc.random_permutations(9, 3, rng=plain)).all()
        assert pc.explain(integer(10**6), integer(4)) == pc.explain(10**6, 4)


def test_tables_keep_their_order_and_their_digits_as_batches():
    wide = {"a": [2**60 + 1, 1], "b": [float(2**60), 2.0]}
    levels = {"a": LEVELS[:2], "b": LEVELS[2:]}
    for columns, expected in ((wide, [1, 0]), (levels, [1, 1])):
        frame = pl.DataFrame(columns)
        for form in (frame, frame.to_arrow(), frame.to_pandas()):
            assert pc.count_many(form, "21").tolist() == expected
    with pytest.raises(ValueError, match="row 1: missing"):
        pc.count_many(pl.DataFrame({"a": [1, None], "b": [2, 3]}), "21")
    x = pl.Series([2**60 + v for v in range(5)] + [None])
    assert pc.stats.tau_star(x, range(6), nan_policy="omit").statistic == 2 / 3
