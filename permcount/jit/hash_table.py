"""A hash table that numbers keys of a fixed width, and that threads fill together.

A task takes rows for its new keys a block at a time. It writes a key first, and then claims a slot
for it, so no thread ever waits. The numbers depend on timing, but equal keys get equal numbers.
"""

from typing import NamedTuple

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import add_shared, claim, get, get_shared, keep_loops, prefetch, put

BLOCK_ROWS = 64
MOST_ROWS = 2**31
HOLE = u64(2**64 - 1)
"""The first word of a row that was taken and not used. No key may start with it."""
NEXT_ROW, BLOCK_END = range(2)
"""The entries of `Batch.block`: the next free row of a task's block, and the block's end."""
SPARE_WORDS = 4
"""The padding after a batch's keys, so that they can be written in whole vectors."""

_LOW_HALF = u64(2**32 - 1)
_MIXER = u64(0x9E3779B97F4A7C15)
"""2**64 over the golden ratio."""


class HashTable(NamedTuple):
    """A hash table of keys of `width` words. `keys` has a whole number of blocks of rows."""

    keys: Array
    width: int
    slots: Array
    """There are more slots than rows. Each is 0, or half of a key's hash above its row plus 1."""
    rows_taken: Array


class Batch(NamedTuple):
    """The keys that a task is about to look up, and the block of rows that it holds."""

    keys: Array
    hashes: Array
    block: Array


def new_batch(size: int, width: int) -> Batch:
    """A batch for up to `size` keys at a time, which start as zeros."""
    keys = np.zeros(size * width + SPARE_WORDS, np.uint64)
    return Batch(keys, np.empty(size, np.uint64), np.zeros(2, np.int64))


def mark_holes(table: HashTable, batch: Batch) -> None:
    """Mark the unused rows of the task's block with `HOLE`."""
    first, last = batch.block * table.width
    table.keys[first : last : table.width] = HOLE


@helper
def _hash(keys: Array, start: int, width: int) -> int:
    mixed = u64(0)
    for at in range(start, start + width):
        mixed = (mixed ^ get(keys, at)) * _MIXER
        mixed ^= mixed >> u64(29)
    mixed *= _MIXER
    return mixed ^ (mixed >> u64(32))


@helper
def _home(table: HashTable, hashed: int) -> int:
    return i64(((hashed & _LOW_HALF) * u64(len(table.slots))) >> u64(32))


@helper
def _row_in(slot: int) -> int:
    return i64(slot & _LOW_HALF) - 1


@helper
def _is_stored_at(table: HashTable, row: int, keys: Array, start: int) -> bool:
    difference = u64(0)
    for word in range(table.width):
        difference |= get(table.keys, row * table.width + word) ^ get(keys, start + word)
    return difference == u64(0)


@helper
def _free_row(table: HashTable, block: Array) -> int:
    """The next row of the task's block, or of a new one; -1 if the table is full."""
    if block[NEXT_ROW] == block[BLOCK_END]:
        first = i64(add_shared(table.rows_taken, 0, u64(BLOCK_ROWS)))
        if first * table.width >= len(table.keys):
            return -1
        block[NEXT_ROW] = first
        block[BLOCK_END] = first + BLOCK_ROWS
    return block[NEXT_ROW]


@helper
def _find_or_add(table: HashTable, batch: Batch, index: int) -> int:
    """The number of one key of the batch; -1 if the table is full."""
    start = index * table.width
    hashed = get(batch.hashes, index)
    tag = hashed & ~_LOW_HALF
    place = _home(table, hashed)
    while True:
        slot = get_shared(table.slots, place)
        if not slot:
            row = _free_row(table, batch.block)
            if row < 0:
                return -1
            for word in range(table.width):
                put(table.keys, row * table.width + word, get(batch.keys, start + word))
            slot = claim(table.slots, place, tag | u64(row + 1))
            if not slot:
                batch.block[NEXT_ROW] = row + 1
                return row
        if (slot & ~_LOW_HALF) == tag and _is_stored_at(table, _row_in(slot), batch.keys, start):
            return _row_in(slot)
        place = place + 1 if place + 1 < len(table.slots) else 0


@kernel
def number_keys(table: HashTable, batch: Batch, count: int, numbers: Array, first: int) -> bool:
    """Write the numbers of the batch's first `count` keys from `first` on, adding the new keys.

    Return False if the table fills up. It fetches all the slots, and then all the rows that they
    name, so that the waits for memory overlap. A key takes O(width) on average.
    """
    keep_loops()
    for index in range(count):
        hashed = _hash(batch.keys, index * table.width, table.width)
        put(batch.hashes, index, hashed)
        prefetch(table.slots, _home(table, hashed))
    for index in range(count):
        slot = get_shared(table.slots, _home(table, get(batch.hashes, index)))
        prefetch(table.keys, max(0, _row_in(slot)) * table.width)
    for index in range(count):
        row = _find_or_add(table, batch, index)
        if row < 0:
            return False
        put(numbers, first + index, u64(row))
    return True
