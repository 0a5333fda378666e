"""Errors keep their parts as fields."""

import pickle

import numpy as np
import pytest

import permcount as pc
from permcount.base.errors import BadTypeError, BadValueError, Option, Place, TieError, errors_at


def test_a_message_is_place_cause_and_advice():
    error = BadValueError("it is odd", ("use ", Option("ties", "first")), Place("line", 2, 5))
    assert str(error) == error.args[0] == "line 2, value 5: it is odd; use ties='first'"
    assert error.message(lambda option: option.name.upper()).endswith("; use TIES")


def test_an_error_keeps_its_fields_in_a_pickle():
    with pytest.raises(TieError) as caught:
        pc.count([5, 1, 5], "21")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.positions) == (str(caught.value), (0, 2))
    assert "standardize(values, ties='first')" in copy.message()


@pytest.mark.parametrize(
    ("raised", "kind"), [(TypeError, BadTypeError), (ValueError, BadValueError)]
)
def test_placing_an_error_keeps_its_kind(raised, kind):
    with pytest.raises(kind, match=r"^row 3: no good$") as caught, errors_at(Place("row", 3)):
        raise raised("no good")
    assert caught.value.row == 3


def test_a_batch_says_which_row_is_at_fault():
    with pytest.raises(ValueError) as caught:
        pc.count_many(np.array([[1, 2, 3], [1, 2, 2]]), "21")
    assert (caught.value.place, caught.value.positions) == (Place("row", 1), (1, 2))
    assert caught.value.cause == "tie: the value 2 is at positions 1 and 2"
