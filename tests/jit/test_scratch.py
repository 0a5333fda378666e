"""Aligned scratch space, and the spaces that a thread keeps."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from permcount.jit import scratch


@scratch.kept_by_thread
def new_space(size):
    return (scratch.aligned(size, np.uint8),), size


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.uint64, float])
def test_a_space_starts_on_a_cache_line(dtype):
    for size in range(1, 100, 7):
        space = scratch.aligned(size, dtype)
        assert (space.ctypes.data % 64, space.shape, space.dtype) == (0, (size,), dtype)


def test_each_thread_keeps_its_own_space_for_each_size():
    first = new_space(10)
    assert new_space(11) is not first
    assert new_space(10) is first
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(new_space, 10).result() is not first


def test_a_thread_keeps_a_bounded_amount():
    assert new_space(scratch.MOST_KEPT) is not new_space(scratch.MOST_KEPT)
    for size in range(5000):
        new_space(size)
        assert scratch._kept.size <= scratch.MOST_KEPT
    kept = [space[0][0] for space in scratch._kept.spaces.values()]
    assert 0 < sum(array.nbytes for array in kept) <= scratch.MOST_KEPT
