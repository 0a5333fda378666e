import numpy as np
import pytest

from permcount.jit import hash_table


@pytest.mark.parametrize("width", [1, 3])
def test_the_table_gives_equal_keys_equal_numbers_until_it_is_full(width):
    rows = 2 * hash_table.BLOCK_ROWS
    keys = np.random.default_rng(width).integers(2, size=(rows + 1, width)).astype(np.uint64)
    keys[:, -1] = np.arange(rows + 1, dtype=np.uint64) << np.uint64(56)
    places = np.random.default_rng(0).permutation(np.arange(3 * rows) % rows)
    slots = np.zeros(rows + 1, np.uint64)
    table = hash_table.HashTable(np.empty(rows * width, np.uint64), width, slots, slots[:1].copy())
    batch = hash_table.new_batch(len(places), width)
    numbers = np.empty(len(places), np.uint32)
    batch.keys[: keys[places].size] = keys[places].ravel()
    assert hash_table.number_keys(table, batch, len(places), numbers, 0)
    assert (table.keys.reshape(rows, width)[numbers] == keys[places]).all()
    batch.keys[:width] = keys[rows]
    assert not hash_table.number_keys(table, batch, 1, numbers, 0)
