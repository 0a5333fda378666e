"""Dates as people write them put the rows in the order that `datetime` does."""

import datetime
import random

import pytest

import permcount as pc


def table(cells, values=None):
    values = values or range(len(cells))
    return "when,v\n" + "".join(f'"{c}",{v}\n' for c, v in zip(cells, values, strict=True))


@pytest.mark.parametrize(
    "form",
    [
        *("%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", "%d-%m-%Y", "%Y.%m.%d", "%m/%d/%y"),
        *("%b %d %Y", "%B %d, %Y", "%d %B %Y", "%d-%b-%Y", "%d-%b-%y", "%Y-%b-%d", "%b. %d, %Y"),
        *("%d. %b %Y", "%A, %B %d, %Y", "%Y/%m", "%m/%Y", "%b %Y", "%B %Y", "%d%b%Y"),
        *("%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%a, %d %b %Y %H:%M:%S GMT"),
    ],
)
def test_each_format(run, form):
    rng = random.Random(0)
    times = [
        datetime.datetime(1990 + month // 12, month % 12 + 1, rng.randint(1, 28), rng.randrange(24))
        for month in rng.sample(range(300), 40)
    ]
    data = table([time.strftime(form) for time in times])
    assert int(run("count 21 in --column v --by when", data)) == pc.count(times, "21")
    assert int(run("count 132 in --column when", data)) == pc.count(times, "132")


@pytest.mark.parametrize(
    "ascending",
    [
        ["1/9/2012", "1/10/2012", "1/31/2012", "2/1/2012"],
        ["2012-01-09", "2012-1-10", "2012-2-1"],
        ["Jan 1 2000", "Sept 2nd 2000", "OCTOBER 1 2000", "jan 1 2001"],
        ["01/01/2012", "01/02/2012", "01/03/2012"],  # one order, whichever field is the month
        ["1/31/2012 12:05 AM", "1/31/2012 9:30 am", "1/31/2012 12:00 PM", "1/31/2012 1:00 PM"],
        ["31.01.2012 09:00 +01:00", "31.01.2012 08:30 +00:00", "31.01.2012 04:00 -05:00"],
        ["12/31/60", "1/15/68", "1/15/69", "1/15/90", "2/29/00"],
    ],
)
def test_dates_in_order(run, ascending):
    command = "count 12 in --column v --by when"
    assert run(command, table(ascending[::-1])) == "0\n"


def test_two_orders_are_an_error_that_names_both(run):
    data, command = table(["01/02/2012", "02/01/2012"]), "count 21 in --column v --by when"
    error = run(command, data, fails=True)
    assert "day/month/year or month/day/year" in error
    assert "--date-order dmy or --date-order mdy" in error
    assert run(f"{command} --date-order dmy", data) == "1\n"
    assert run(f"{command} --date-order mdy", data) == "0\n"


def test_a_late_line_settles_the_order(run):
    cells = [f"01/02/{year}" for year in range(1700, 2000)] + ["02/01/1999", "13/01/1999"]
    assert run("count 21 in --column v --by when", table(cells)) == "2\n"


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["31/01/2012", "01/31/2012"], "line 3: '01/31/2012' is not a date written day/month/year"),
        (["01.02.2012", "01/13/2012"], "line 3"),
        (["2012/01", "2012/05", "2012/13"], "line 4"),
        (["30.01.2012", "30.02.2012"], "line 3"),
        (["Jan 1 2000", "Marble 1 2000"], "line 3"),
        (["1/31/2012 9:30", "1/31/2012 9:30 UTC"], "line 3"),
        (["1/31/50", "1/31/80", "1/31/20"], "four digits"),
    ],
)
def test_dates_that_have_no_one_order(run, cells, message):
    assert message in run("count 21 in --column v --by when", table(cells), fails=True)


def test_a_date_order_that_does_not_fit(run):
    command = "count 21 in --column v --by when --date-order dmy"
    assert "leave out --date-order" in run(command, table(["01/13/2012", "01/02/2012"]), fails=True)
    assert run(command, table(["Feb 1 2012", "Jan 2 2012"])) == "1\n"


@pytest.mark.parametrize(
    ("cells", "warning"),
    [(["1/31/55", "1/31/60", "1/31/20"], "centuries"), (["01.2012", "02.2011"], "as a number")],
)
def test_dates_that_may_be_misread_get_a_warning(run, cells, warning):
    assert run("count 21 in --column v --by when", table(cells), warns=warning)
