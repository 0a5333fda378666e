"""From Lehmer codes, which count the smaller values after each position: 1200 gives 2413."""

import numpy as np

from permcount.base.aliases import Array
from permcount.methods.lanes.driver import as_groups
from permcount.methods.lanes.kernel import ROWS
from permcount.sampling import kernel

_MOST_SIDE_BY_SIDE = 100
"""Decoding a row in each vector lane wins while n is at most this many times the lanes in use."""


def decoded(codes: Array) -> Array:
    """The 0-based permutations with these Lehmer codes, which are rows of uint32."""
    rows, n = codes.shape
    perms = np.empty_like(codes)
    if n <= _MOST_SIDE_BY_SIDE * min(rows, ROWS):
        kernel.decode_side_by_side(as_groups(codes), perms)
    else:
        trees = np.empty((min(rows, kernel.TREES), 1 << n.bit_length()), np.uint32)
        kernel.decode(codes, trees, perms)
    return perms
