"""From two columns of ranks to a permutation."""

import numpy as np
import pytest

from permcount.stats.dependence.untied import scatter_permutations


@pytest.mark.parametrize("shape", [(1, 4), (3, 7), (1, 2**15), (1, 2**15 + 1), (1, 100_000)])
def test_the_ranks_of_y_in_order_of_x(shape):
    xs, ys = np.random.default_rng(0).random((2, *shape)).argsort().astype(np.uint32)
    expected = [y[x.argsort()].tolist() for x, y in zip(xs, ys, strict=True)]
    assert scatter_permutations(xs, ys).tolist() == expected
