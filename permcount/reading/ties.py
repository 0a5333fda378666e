"""What becomes of equal values. Every reader, test and entropy ranks through a `TiePolicy`."""

from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np

from permcount.base.aliases import Array, NanPolicy, Ranks, Seed, Ties, TiesOrKeep, TiesOrOmit
from permcount.base.arguments import one_of, read_rng
from permcount.base.errors import Option, Place, Text, TieError, errors_at
from permcount.reading.embedding import Embedding, Window
from permcount.reading.ranking import LONG, Tie, invert, rank_consecutive, rank_keys, sort_rows
from permcount.reading.shapes import check_ranking_memory
from permcount.reading.values import Values, read_values, refuse_missing

TIES: tuple[Ties, ...] = get_args(Ties)


class Ranking(NamedTuple):
    """0-based ranks, and whether any tie was kept or was broken by position."""

    ranks: Ranks
    has_ties: bool


class TiePolicy(NamedTuple):
    """A rule for equal values. Under "keep" and "omit" they all take the lowest of their ranks."""

    rule: TiesOrKeep | TiesOrOmit = "raise"
    rng: np.random.Generator | None = None
    window: Window | None = None
    """If given, equal values are an error only where one window holds both."""
    advice: Text = ""
    """The advice in the error for a tie, in place of the usual one."""
    embedding: Embedding | None = None
    """If given, equal values are an error only where one of its occurrences holds both."""
    omits_missing: bool = False
    """Whether the occurrences that hold a missing value are left out."""

    @classmethod
    def checked(cls, ties: object, rng: Seed, rules: Sequence[str] = TIES) -> "TiePolicy":
        """The policy for a call's `ties`, one of `rules`. Only "random" reads `rng`."""
        rule = one_of(ties, "ties", rules)
        return cls(rule, read_rng(rng) if rule == "random" else None)

    @classmethod
    def for_occurrences(
        cls, embedding: Embedding, ties: object, rng: Seed, nan_policy: object = "raise"
    ) -> "TiePolicy":
        """The policy for the arguments of a call on consecutive patterns."""
        policy = cls.checked(ties, rng, get_args(TiesOrOmit))
        omits = one_of(nan_policy, "nan_policy", get_args(NanPolicy)) == "omit"
        return policy._replace(advice=_BREAK_OR_OMIT, embedding=embedding, omits_missing=omits)

    def rank(self, values: Values, name: str = "", kept: Array | None = None) -> Ranking:
        """Rank the values, or those at the positions `kept`. `name` is for messages."""
        if kept is None:
            refuse_missing(values, name)
        keys = values.keys if kept is None else values.keys[kept]
        if self.rule == "random":
            return Ranking(self._rank_at_random(keys), has_ties=False)
        ranks, tie = rank_keys(keys, share=self.rule in ("keep", "omit"))
        if self.rule == "raise" and tie is not None:
            refused = self._refused(keys, ranks, tie)
            if refused is not None:
                first, second = refused if kept is None else kept[list(refused)].tolist()
                raise self.error(values, name, first, second)
        return Ranking(ranks, has_ties=tie is not None)

    def rank_rows(self, matrix: Array, numbers: Sequence[int] | Array) -> Ranks:
        """Rank each row, as `rank` would in turn. Errors give the rows these numbers."""
        check_ranking_memory(matrix.size, 5)
        perms, is_unsettled = self._rank_together(matrix)
        for row in np.flatnonzero(is_unsettled).tolist():
            with errors_at(Place("row", int(numbers[row]))):
                perms[row] = self.rank(read_values(matrix[row])).ranks
        return perms

    def may_refuse(self, matrix: Array) -> bool:
        """Whether the ties that these rows have could be an error."""
        if self.rule != "raise":
            return False
        return self.embedding is None or self.embedding.first_tie(matrix, self.window) is not None

    def _refused(self, keys: Array, ranks: Ranks, tie: Tie) -> Tie:
        """A tie that is an error under the window or embedding, if any. `tie` is any known tie."""
        if self.embedding is not None:
            found = self.embedding.first_tie(keys[None], self.window)
            return None if found is None else found[1:]
        return tie if self.window is None else _tie_in_window(keys, ranks, self.window)

    def draw_priorities(self, rows: int, n: int) -> Ranks:
        """Under "random", the order in which `rank_rows` would put each row's equal values."""
        assert self.rng is not None
        shuffles = np.tile(np.arange(n, dtype=np.uint32), (rows, 1))
        return invert(self.rng.permuted(shuffles, axis=1, out=shuffles), np.uint32)

    def _rank_together(self, matrix: Array) -> tuple[Ranks, Array]:
        """Rank all rows in one pass where possible, and mark the rows that `rank` must still do."""
        if self.rule != "random":
            if matrix.shape[1] < LONG:
                perms, is_tied, is_missing = sort_rows(matrix, stable=self.rule == "first")
                return perms, is_missing if self.rule == "first" else is_missing | is_tied
            if (consecutive := rank_consecutive(matrix)) is not None:
                return consecutive, np.zeros(len(matrix), bool)
        return np.empty(matrix.shape, np.uint32), np.ones(len(matrix), bool)

    def _rank_at_random(self, keys: Array) -> Ranks:
        assert self.rng is not None
        check_ranking_memory(len(keys), 28 + keys.itemsize)
        shuffle = self.rng.permutation(len(keys))
        ranks = np.empty(len(keys), np.uint32)
        ranks[shuffle], _ = rank_keys(keys[shuffle])
        return ranks

    def error(self, values: Values, name: str, first: int, second: int) -> TieError:
        """The error for a tie between these two positions."""
        shown = values.keys if values.shown is None else values.shown
        where = f" in {name}" if name else ""
        cause = f"tie{where}: the value {shown[first]} is at positions {first} and {second}"
        # Values without a name come from `count` and its like, which have no `ties` of their own.
        advice = self.advice or how_to_break(of="" if name else "standardize")
        return TieError(cause, advice, positions=(first, second))


DISTINCT = TiePolicy()
"""The policy for a permutation: a tie is an error."""


def how_to_break(of: str = "") -> Text:
    """The usual advice for a tie. `of` is the function that takes the option."""
    return (
        "break ties with ",
        Option("ties", "first", of=of),
        " or ",
        Option("ties", "random", of=of),
    )


_BREAK_OR_OMIT = (how_to_break(), ", or leave out such occurrences with ", Option("ties", "omit"))


def _tie_in_window(keys: Array, ranks: Ranks, window: Window) -> Tie:
    """Two equal keys in one window, given ranks that order equal keys by position."""
    n = len(keys)
    check_ranking_memory(n, 32 + 2 * keys.itemsize)
    ascending = invert(ranks)
    first = ascending[:-1]
    second = ascending[1:]
    tied = np.flatnonzero((keys[first] == keys[second]) & window.holds(first, second, n))
    return (int(first[tied[0]]), int(second[tied[0]])) if len(tied) else None
