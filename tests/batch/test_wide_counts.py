"""Arrays of Python numbers."""

import pickle

import numpy as np
import pytest

import permcount as pc


def test_wide_batches_have_a_deviation():
    wide = pc.sample_profiles(16_200, 5, 3, rng=1)
    assert wide.dtype == object
    assert wide.std(axis=0) == pytest.approx(wide.astype(float).std(axis=0))
    assert np.std(wide[:, 0], ddof=1) == pytest.approx(wide.astype(float)[:, 0].std(ddof=1))
    assert type(wide.sum()) is type(wide[0, 0]) is type(wide.max()) is int
    assert type(pickle.loads(pickle.dumps(wide))) is type(wide > 0) is np.ndarray
    assert repr(wide).startswith("array(")
