"""The one policy for equal values, against ranks by sorting."""

import itertools

import numpy as np
import pytest

from permcount.base.errors import TieError
from permcount.reading.embedding import Window
from permcount.reading.ties import TiePolicy
from permcount.reading.values import Values

ROWS = np.array(list(itertools.product(range(4), repeat=4)))


def by_position(row):
    return [sorted(range(len(row)), key=row.__getitem__).index(x) for x in range(len(row))]


def test_first_and_keep_on_every_short_row():
    for row in ROWS.tolist():
        first, has_ties = TiePolicy("first").rank(Values(np.array(row)))
        kept, _ = TiePolicy("keep").rank(Values(np.array(row)))
        assert (first.tolist(), has_ties) == (by_position(row), len(set(row)) < 4)
        assert kept.tolist() == [sum(other < value for other in row) for value in row]


@pytest.mark.parametrize("rule", ["first", "random", "keep"])
def test_a_matrix_ranks_as_its_rows_do_in_turn(rule):
    together, in_turn = (TiePolicy(rule, np.random.default_rng(1)) for _ in range(2))
    expected = [in_turn.rank(Values(row)).ranks.tolist() for row in ROWS]
    assert together.rank_rows(ROWS, range(len(ROWS))).tolist() == expected


@pytest.mark.parametrize(("length", "step"), [(2, 1), (2, 2), (3, 1), (3, 2), (9, 1)])
def test_only_a_tie_within_a_window_is_an_error(length, step):
    policy = TiePolicy(window=Window(length, step))
    for row in ROWS.tolist():
        windows = [row[start : start + length] for start in range(0, max(1, 5 - length), step)]
        if all(len(set(window)) == len(window) for window in windows):
            assert policy.rank(Values(np.array(row))).ranks.tolist() == by_position(row)
        else:
            with pytest.raises(TieError):
                policy.rank(Values(np.array(row)))


def test_an_error_gives_the_positions_among_all_the_values():
    with pytest.raises(TieError) as caught:
        TiePolicy().rank(Values(np.array([7, 5, 7, 5])), "x", kept=np.array([0, 2, 3]))
    assert caught.value.positions == (0, 2)
