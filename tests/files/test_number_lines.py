"""Lines of numbers with something else on them."""

import pytest


@pytest.mark.parametrize("ranking", [" 2,1,3", "2,1,3", " 2 1 3", " [2, 1, 3]"])
def test_a_number_of_voters_must_be_removed(run, ranking):
    data = f"# ballots\n3:{ranking}\n12:{ranking}\n"
    error = run("count 21 in", data, fails=True)
    assert "line 2" in error and "remove the '3:'" in error and "--column" not in error
    assert run("count 21 in", data.replace("3:", "").replace("12:", "")) == "1\n1\n"
