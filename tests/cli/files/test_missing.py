"""--missing, --drop-missing, and the warning for a fill that was overlooked."""

import io
from unittest import mock

import numpy as np
import pytest

from permcount.cli.files.missing import find_fill


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("marker", "cell"),
    [
        ("-999.99", "-999.99"),
        ("-999.99", "-999.990"),
        ("-999.99", f"{-999.99:.18e}"),
        ("-999", "-999.0"),
        ("-1e30", "-1E+30"),
        ("0", "-0.0"),
        ("M", "M"),
        ("-", "-"),
        ("--", "--"),
        ("-999.5", '"-999,5"'),
        ("-999,5", '"-999,5"'),
        ("9007199254740993", "9007199254740993"),
    ],
)
@pytest.mark.parametrize("mark", ",;\t")
def test_a_marker_is_refused_or_dropped(run, marker, cell, mark):
    rows = [("t", "v"), ("1", cell), ("2", "5"), ("3", cell), ("4", "3"), ("5", "4")]
    data = "\n".join(map(mark.join, rows))
    for column in ("v", "2"):
        command = f"count 21 in --column {column} --missing 77 --missing {marker}"
        error = run(command, data, fails=True)
        assert "line 2: the value is missing" in error and "--drop-missing" in error
        assert run(f"{command} --drop-missing", data, warns="left out 2 rows") == "2\n"


def test_a_long_marker_is_compared_exactly(run):
    data = "v\n9007199254740992\n9007199254740993\n1\n"
    command = "count 21 in --missing 9007199254740993"
    assert run(f"{command} --column v --drop-missing", data, warns="1 row ") == "1\n"
    assert "line 3, value 1 is missing" in run(command, data, fails=True)


def test_a_row_goes_if_either_chosen_cell_is_missing(run):
    data = (
        "t,v,note\n2024-03-01,3,\nNA,9,a\n2024-01-01,2,b\n2024-05-01,,c\n,,\n2024-02-01,1,d\n,,\n"
    )
    command = "count 21 in --column v --drop-missing"
    assert (
        run(f"{command} --by t", data, warns="3 rows with a missing value, the first at line 3")
        == "1\n"
    )
    assert run(command, data, warns="left out 2 rows") == "5\n"


def test_nothing_is_said_if_nothing_is_dropped_and_something_must_be_left(run):
    assert run("count 21 in --column v --drop-missing", "v\n2\n1\n\n") == "1\n"
    assert "every row" in run("count 21 in --column v --drop-missing", "t,v\n1,NA\n2,", fails=True)


def test_a_tie_among_the_rows_that_are_left_names_their_lines(run):
    data = "t,v\n3,NA\n2,5\n4,NA\n1,5\n"
    error = run("count 21 in --column v --by t --drop-missing", data, fails=True)
    assert "line 5: 5 is a tie with line 3" in error


def test_long_numbers_stay_exact_when_rows_are_dropped(run):
    data = f"v\nNA\n{2**70 + 2}\nNA\n{2**70 + 1}\n{2**70 + 3}\n"
    assert run("count 21 in --column v --drop-missing", data, warns="2 rows") == "1\n"


def test_a_test_of_independence_drops_whole_pairs(run):
    rows = [f"{x},{x * 7 % 11}" for x in range(11)]
    command = "test in --column y --by x"
    expected = run(command, "\n".join(["x,y", *rows]))
    data = "\n".join(["x,y", "-999,3", *rows, "4,"])
    assert run(f"{command} --missing -999 --drop-missing", data, warns="2 rows") == expected


@pytest.mark.parametrize(
    ("data", "marker", "message"),
    [
        ("3\n-999\n2\n", "-999", "line 2, value 1 is missing (-999)"),
        ("M\n3\n2\n", "M", "line 1, value 1 is missing (M)"),
        ("3 1 2\n2 -1 1\n", "-1", "line 2, value 2 is missing (-1)"),
        ("[3, 1, 2]\n[2, 0.0, 1]\n", "0", "line 2, value 2 is missing (0.0)"),
        (npy([[3, 1, 2], [2, -1, 1]]), "-1", "row 2, value 2 is missing"),
        (npy(np.float32([3, -99.9, 2])), "-99.9", "row 2: the value is missing"),
    ],
    ids=lambda value: "",
)
def test_a_marker_among_rows_or_in_a_bare_column(run, data, marker, message):
    assert message in run(f"count 21 in --missing {marker}", data, fails=True)


@pytest.mark.parametrize(
    "data",
    ["3\n-999\n2\n1\n", "x\n3\n\n2\n1\n", npy([3, -999, 2, 1]), npy([3, np.nan, 2, 1])],
    ids=lambda value: "",
)
def test_one_column_is_column_1(run, data):
    command = "count 21 in --missing -999 --drop-missing"
    assert "--column 1" in run(command, data, fails=True)
    assert run(f"{command} --column 1", data, warns="left out 1 row ") == "3\n"


@pytest.mark.parametrize("fill", ["-999", "-99.99", "-9999", "-999.9", "9999", "-32768", "1e+20"])
def test_a_fill_gets_a_warning_and_advice_that_works(run, fill):
    values = ["-3.5", "2.5", fill, "1.5", "0.5"]
    advice = f"--missing {fill}"
    table = "t,v\n" + "".join(f"{t},{value}\n" for t, value in enumerate(values))
    assert run("count 21 in --column v", table, warns=f"line 4: {fill} lies far")
    assert run("count 21 in", "\n".join(values), warns=advice)
    assert run("count 21 in", " ".join(values), warns=f"line 1, value 3: {fill} lies far")
    assert run("count 21 in", npy(np.float32(values)), warns=advice)
    repeated = f"{table}5,{fill}\n"
    assert advice in run("count 21 in --column v", repeated, fails=True)
    assert advice in run("count 21 in", " ".join([*values, fill]), fails=True)
    assert advice in run("count 21 in", npy(np.array([*values, fill], ">f4")), fails=True)
    assert run("count 21 in --column v --ties first", repeated, warns=advice)
    assert run(f"count 21 in --column v {advice} --drop-missing", repeated, warns="2 rows") == "3\n"


@pytest.mark.parametrize(
    "values", [range(1000), range(-999, 5), [100, 500, 999], [-999, -500, 100]]
)
def test_nines_among_their_like_are_no_fill(run, values):
    assert run("count 21 in --layout column", "\n".join(map(str, values))) == "0\n"


@pytest.mark.parametrize("options", ["--random 5", "in --layout cycles"])
def test_a_marker_needs_a_file_of_values(run, options):
    assert "--missing is for" in run(f"count 21 {options} --missing 1", "(1,2)", fails=True)


@pytest.mark.parametrize(
    ("data", "column"),
    [
        ("v\n5.5\n#N/A\n3.5\n4.5\n1.5\n", 1),
        ("name,a,b,note\n,,,x\nA,5.5,1,x\nB,3.5,2,x\nC,4.5,3,x\nD,1.5,4,x\n", 2),
        ("5.5\nNA\n3.5\n4.5\n1.5\n", 1),
        ("name,v\nA,5.5\nB,\nC,3.5\nD,4.5\nE,1.5\n", 2),
        ("a,b\n5.5,1\nNA,NA\n3.5,2\n4.5,3\n1.5,4\n", 1),
        ("d,v\n1/1/2020,5.5\n1/2/2020,\n1/3/2020,3.5\n1/4/2020,4.5\n1/5/2020,1.5\n", 2),
    ],
)
def test_a_gap_in_the_first_records_makes_none_of_them_a_title(run, data, column):
    command = f"count 21 in --column {column}"
    assert "is missing" in run(command, data, fails=True)
    assert run(f"{command} --drop-missing", data, warns="left out 1 row") == "5\n"


def test_a_negative_fill_need_not_lie_as_far_out_as_a_positive_one(run):
    values = [-100, -50, 0, 50, 100]
    assert run("count 21 in", "\n".join(map(str, [-999, *values])), warns="--missing -999")
    assert run("count 21 in", "\n".join(map(str, [*values, 999]))) == "0\n"


def test_a_permutation_that_ends_in_nines_is_not_searched_for_fills(monkeypatch):
    isin = mock.Mock(wraps=np.isin)
    monkeypatch.setattr(np, "isin", isin)
    assert find_fill(np.arange(10_000)) is None
    assert [call.args[0].tolist() for call in isin.call_args_list] == [[9998, 9999]]
