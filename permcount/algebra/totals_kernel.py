"""Adding up weights by key, in a hash table. A weight is a residue for each of several moduli."""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import round_up
from permcount.jit.decorators import i64, kernel
from permcount.jit.hash_table import BLOCK_ROWS, NEXT_ROW, Batch, HashTable, new_batch, number_keys
from permcount.jit.intrinsics import get, keep_loops, prefetch, put

BATCH_KEYS = 128


class Totals(NamedTuple):
    """The total weight of each key, for one thread. Keys are numbered in the order they come.

    A kernel writes keys to `batch` and their weights to `pending`, and then calls `add_batch`.
    """

    table: HashTable
    batch: Batch
    passes: int
    """The number of moduli, and so of the words in a weight."""
    pending: Array
    numbers: Array
    sums: Array


def new_totals(most_keys: int, width: int, passes: int) -> Totals:
    """Room for up to `most_keys` different keys of `width` words."""
    rows = round_up(most_keys + 1, BLOCK_ROWS)
    slots = np.zeros(rows * 3 // 2, np.uint64)
    return Totals(
        HashTable(np.empty(rows * width, np.uint64), width, slots, np.zeros(1, np.uint64)),
        new_batch(BATCH_KEYS, width),
        passes,
        pending=np.empty(BATCH_KEYS * passes, np.uint64),
        numbers=np.empty(BATCH_KEYS, np.uint32),
        sums=np.zeros(rows * passes, np.uint64),
    )


def read_totals(totals: Totals, moduli: Array) -> tuple[Array, Array]:
    """A row of words for each key, and a row of residues for each modulus. 0 stands for 2**64."""
    count = totals.batch.block[NEXT_ROW]
    keys = totals.table.keys.reshape(-1, totals.table.width)[:count]
    residues = totals.sums.reshape(-1, totals.passes)[:count].T
    residues[1:] %= moduli[1:, None]
    return keys, residues


@kernel
def add_batch(totals: Totals, count: int) -> None:
    """Add the first `count` pending weights to their keys' totals, which wrap at 2**64."""
    keep_loops()
    passes = totals.passes
    did_fit = number_keys(totals.table, totals.batch, count, totals.numbers, i64(0))
    assert did_fit
    for index in range(count):
        prefetch(totals.sums, i64(get(totals.numbers, index)) * passes)
    for word in range(passes):
        for index in range(count):
            at = i64(get(totals.numbers, index)) * passes + word
            put(totals.sums, at, get(totals.sums, at) + get(totals.pending, index * passes + word))
