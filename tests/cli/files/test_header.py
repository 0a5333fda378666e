"""Headers of several lines, and records that may belong to them."""

import numpy as np
import pytest

PRICES = (
    "Price,Close,High\nTicker,X,X\nDate,,\n2024-01-03,5.5,6\n2024-01-02,4.5,7\n2024-01-04,3,8\n"
)


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ("Close --by Date", 2),
        ("Close", 3),
        ("high --by date", 1),
        ("Close --by 1", 2),
    ],
)
def test_the_names_may_lie_on_several_lines(run, options, count):
    assert int(run(f"count 21 in --column {options}", PRICES)) == count


@pytest.mark.parametrize("mark", ",;\t ")
def test_a_row_of_units(run, mark):
    data = "t,v\ns,m/s\n2,3.5\n1,2.5\n3,1.5".replace(",", mark)
    assert run("count 21 in --column v --by t", data, warns="line 2 is taken for part") == "2\n"


def test_units_with_a_gap(run):
    data = "date,v\n,°C\n31.01.2012,3.5\n01.02.2012,2.5"
    assert run("count 21 in --column v --by date", data, warns="line 2 is taken for part") == "1\n"


@pytest.mark.parametrize(
    "row", ["ann,absent,absent", "NA,NA,NA", "ann,NA,NA", ",<0.5,<0.1", ",5%,$6"]
)
def test_a_first_record_without_values_is_no_row_of_units(run, row):
    data = f"name,x,y\n{row}\nbob,2,1\neve,1,2"
    assert "line 2" in run("count 21 in --column x", data, fails=True)


@pytest.mark.parametrize(
    "dates", [("2020-01-01", "2020-02-01"), ("1/1/1959", "2/1/1959"), ("1", "2")]
)
def test_a_labelled_row_of_numbers_above_the_dates(run, dates):
    data = "date,output\nTransform:,5\n{},10.5\n{},12.5\n".format(*dates)
    assert run("count 12 in --column output", data, warns="line 2 says Transform:") == "3\n"
    assert run("count 12 in --column 2", data, warns="line 2") == "3\n"


@pytest.mark.parametrize("options", ["", "--column price", "--column 1"])
def test_an_empty_cell_above_the_header(run, options):
    assert run(f"count 21 in {options}", 'Title\n""\nprice\n10.5\n9.5\n') == "1\n"


def test_a_wide_table(run, monkeypatch):
    monkeypatch.setattr("permcount.cli.files.source.BLOCK", 2**18)
    width = 30_000
    header = ",".join(f"c{i}" for i in range(width))
    rows = (",".join(["0.25"] * (width - 2) + [str(value), "1"]) for value in range(30, 0, -1))
    data = "\n".join([header, *rows])
    assert run(f"count 21 in --column c{width - 2}", data) == "435\n"


def test_one_endless_line_is_no_table(run, monkeypatch):
    monkeypatch.setattr("permcount.cli.files.table_shape._LONGEST_LINE", 20)
    data = " ".join(map(str, range(20, 0, -1)))
    assert "leave out --column" in run("count 21 in --column 1", data, fails=True)
    assert run("count 21 in", data) == "190\n"


@pytest.mark.parametrize(
    ("data", "column", "count"),
    [
        ("v;w\n1 200;2 300\n300;100\n100;200\n200;300\n", "v", 5),
        ("d;v\n01/01/2020;1\u202f200,5\n02/01/2020;300,5\n03/01/2020;100,5\n", "2", 3),
        ("d,e,n\n1/31/2020,2/25/2020,\n2/1/2020,2/14/2020,\n2/2/2020,2/3/2020,4\n", "2", 3),
        ("d\n1/31/2000\n1/2/2000\n1/3/2000\n", "1", 2),
        ("land,1/22/20,1/23/20\nPeru,3,1\nChad,2,5\n", "2", 1),
    ],
)
def test_any_value_that_can_be_read_marks_a_record(run, data, column, count):
    assert int(run(f"count 21 in --column {column}", data)) == count


@pytest.mark.parametrize(
    ("data", "column", "warning"),
    [
        ("x\n5.5\nM\n3.5\n4.5\n", "1", "line 2 is taken for a title"),
        ("3 # a\n1\n2\n4\n", "1", "taken for a header"),
        ("146.5\n1,755.5\n2,546.5\n", "1", "taken for a header"),
        ("1,200\n3,950.5\n2,500\n", "1", "separate two columns"),
        ("date,v\nTransform:,5\n2020Q1,1.5\n2020Q2,2.5\n", "v", "line 2 says Transform:"),
        ("v,date\n5,Transform:\n1.5,Jan-20\n2.5,Feb-20\n", "v", "line 2 says Transform:"),
        ("name,v\nTotal,9\nA,1\nB,3\n", "v", "line 2 says Total"),
        ("name,v\nA,1\nB,3\nC,2\nD,5\nAll,11\nNote,7\n", "v", "line 6 says All"),
    ],
)
def test_a_line_that_may_be_misread_gets_a_warning(run, data, column, warning):
    assert run(f"count 21 in --column {column}", data, warns=warning)


@pytest.mark.parametrize("header", ["t a b", "Made by hand\nt a b", "t a b\n"])
@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
def test_the_header_that_numpy_writes(header, delimiter, run):
    table = [[1, 3, 5], [2, 2, 6], [3, 1, 7]]
    np.savetxt("saved", table, "%d", delimiter, header=header.replace(" ", delimiter))
    assert run("count 21 saved --column b --by a") == "3\n"
    assert run("count 21 saved --column t") == "0\n"


@pytest.mark.parametrize("mark", ["", "# "])
def test_a_comment_never_moves_a_name_to_another_column(mark, run):
    data = f"{mark}time temp rain\n# temp in Celsius\n1 3 5\n2 2 6\n3 1 7\n"
    assert "give a number" in run("count 21 in --column temp", data, fails=True)
    assert run("count 21 in --column 2", data) == "3\n"


def test_a_note_among_the_records_is_no_header(run):
    assert run("count 21 in --column a", "# t a\n1 3\n# new sensor\n2 2\n3 1\n") == "3\n"


def test_a_comment_above_numbered_columns_names_nothing(run):
    assert run("count 21 in --column 2", "# 2 1 3\n1 3 5\n2 2 6\n3 1 7\n") == "3\n"
    error = run("count 21 in --column z", "# t a b\n1 3 5\n2 2 6\n", fails=True)
    assert "the columns are 1 't', 2 'a', 3 'b'" in error


@pytest.mark.parametrize("title", ["", "Sunspots\n"])
def test_a_mark_at_the_end_of_some_lines(title, run):
    data = "1 0.1 90\n2 0.4 80\n3 0.7 70 *\n4 1.0 85 *\n5 1.2 75 *\n"
    line = 3 + title.count("\n")
    error = run("count 21 in --column 3", title + data, fails=True)
    assert f"line {line} has 4 cells and line {line - 1} has 3, so '*' is extra" in error
    assert run("count 21 in --column 3", title + data.replace(" *", "")) == "7\n"


@pytest.mark.parametrize(
    ("data", "column", "header"),
    [
        (",Mkt,SMB\n192607,1.5,2\n192608,2.5,1\n\n Annual\n,Mkt,SMB\n", "Mkt", 6),
        ("t,a,b\n1,2,3\n2,1,4\nt,a,b\n", "a", 4),
        ("t,a,b\n1,2,3\n2,1,4\n\nu,c,d\n", "2", 5),
        ("t,a\n1,2\n2,1\n3,5\n4,6\n\nu,c,d\n", "2", 7),
        ("# t a b\n1 2 3\n2 1 4\n\n# u a v\n", "a", 5),
        ("# t a b\n1 2 3\n2 1 4\n# t a b\n", "a", 4),
        ("t a b\n1 2 3\n2 1 4\n3 5 6\n\nAnnual\nt a b\n", "a", 7),
    ],
)
def test_a_second_table_is_an_error_whose_advice_works(data, column, header, run):
    data += "1927,3.5,2\n1928,0.5,4\n".replace(",", "," if "," in data else " ")
    error = run(f"count 21 in --column {column}", data, fails=True)
    assert f"a second table starts here, with its header on line {header}" in error
    assert error.endswith(f"--skip {header - 1}\n")
    assert run(f"count 21 in --column {column} --skip {header - 1}", data) == "1\n"


@pytest.mark.parametrize(
    "below", ["Rome,low\nOslo,3\n", "\nSource,unknown\n", "\nRome,low\nOslo,3\n"]
)
def test_a_record_of_words_is_no_second_table(below, run):
    error = run("count 21 in --column mm", "city,mm\nBern,2\nLima,1\n" + below, fails=True)
    assert "is not a number" in error
