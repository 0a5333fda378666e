"""From Lehmer codes to permutations."""

import numpy as np

from permcount.base.aliases import Array
from permcount.methods.lanes.driver import as_groups
from permcount.methods.lanes.kernel import ROWS
from permcount.sampling import kernel

_MOST_SIDE_BY_SIDE = 100
"""Decoding side by side wins for rows of up to this many points, times the rows in a group."""


def decoded(codes: Array) -> Array:
    """The permutations in which each position starts as many inversions as its uint32 code says."""
    rows, n = codes.shape
    perms = np.empty_like(codes)
    if n <= _MOST_SIDE_BY_SIDE * min(rows, ROWS):
        kernel.decode_side_by_side(as_groups(codes), perms)
    else:
        trees = np.empty((min(rows, kernel.TREES), 1 << n.bit_length()), np.uint32)
        kernel.decode(codes, trees, perms)
    return perms
