"""The warning that an entropy depends on how its many ties were broken."""

import math

import numpy as np

from permcount.base.aliases import Array
from permcount.base.errors import Option, Text, warn
from permcount.reading.embedding import Embedding
from permcount.reading.ties import TiePolicy

_SAMPLED_ROWS, _SAMPLED_PAIRS = 100, 1000
_FEWEST_PAIRS = 20
_MOST_TIED_PAIRS = 0.25
"""How many tied pairs k points may have on average, without a warning."""
_EFFECTS = {
    "first": " makes each tie a rise, which biases the entropy",
    "random": " turns each flat stretch into noise, which raises the entropy",
}
_FRACTIONS = np.random.default_rng(0).random((3, _SAMPLED_PAIRS))


def warn_of_broken_ties(rows: Array, k: int, ties: TiePolicy) -> None:
    """Warn if k points often hold a tie that is broken. A fixed sample of pairs stands for all.

    The global entropy cannot omit its ties, so "random" is its best choice and gets no warning.
    """
    is_doubted = ties.rule == "first" or (ties.rule == "random" and ties.embedding is not None)
    n = rows.shape[1]
    # Each pair is two different places in one run: a consecutive occurrence, or else a window.
    run = ties.embedding or Embedding(n if ties.window is None else min(ties.window.length, n))
    places, delay = run
    if not is_doubted or places < 2 or run.span > n or not len(rows):
        return
    first = (_FRACTIONS[0] * places).astype(np.int64)
    second = (_FRACTIONS[1] * (places - 1)).astype(np.int64)
    second[second >= first] += 1
    starts = (_FRACTIONS[2] * run.occurrences(n)).astype(np.int64)
    sample = rows[:: math.ceil(len(rows) / _SAMPLED_ROWS)]
    ones, others = sample[:, starts + first * delay], sample[:, starts + second * delay]
    pairs: Array | int = _SAMPLED_PAIRS
    if ties.omits_missing:
        are_whole = (ones == ones) & (others == others)  # a NaN differs from itself
        pairs = np.maximum(np.count_nonzero(are_whole, axis=1), _FEWEST_PAIRS)
    share = (np.count_nonzero(ones == others, axis=1) / pairs).max()
    if share * math.comb(k, 2) > _MOST_TIED_PAIRS:
        cause = "many values are tied, and ", Option("ties", ties.rule), _EFFECTS[ties.rule]
        warn(cause, _advice(ties))


def _advice(ties: TiePolicy) -> Text:
    at_random = Option("ties", "random")
    if ties.embedding is None:
        return at_random, " has no such bias, but turns each flat stretch into noise"
    omit = Option("ties", "omit"), " leaves out the occurrences that hold a tie"
    if ties.rule == "random":
        return omit
    return omit, ", whereas ", at_random, " would turn them into noise"
