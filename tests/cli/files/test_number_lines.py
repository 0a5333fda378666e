"""Lines of numbers with something else on them."""

import pytest


@pytest.mark.parametrize("ranking", [" 2,1,3", "2,1,3", " 2 1 3", " [2, 1, 3]"])
def test_a_number_of_voters_must_be_removed(run, ranking):
    data = f"# ballots\n3:{ranking}\n12:{ranking}\n"
    error = run("count 21 in", data, fails=True)
    assert "line 2" in error and "remove the '3:'" in error and "--column" not in error
    assert run("count 21 in", data.replace("3:", "").replace("12:", "")) == "1\n1\n"


def test_a_title_as_wide_as_the_rows_with_a_number_in_it(run):
    data = "none 2 lost\n3 1 2\n2 1 3\n"
    assert run("count 21 in", data, warns="line 1: 'none 2 lost' was dropped") == "2\n1\n"


def test_one_line_of_one_cell_is_a_row_of_digits(run):
    assert run("count 21 in", "973") == "3\n"


def test_patterns_in_parentheses_are_rows(run):
    assert run("count 21 in", "(21)(12)") == "1\n0\n"


@pytest.mark.parametrize("slip", ["", "-"])
def test_a_slip_late_in_a_long_row(run, slip):
    data = ",".join([*map(str, range(40)), slip, "50"])
    assert "line 1, value 41 is missing" in run("count 21 in", data, fails=True)
