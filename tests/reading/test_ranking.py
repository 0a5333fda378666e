"""Long columns of numbers."""

import numpy as np
import pytest

import permcount as pc
from permcount.reading.ranking import rank_keys


@pytest.mark.parametrize("kind", ["f8", ">f8", "f4", "f2", "i8", "u8", "i2", "M8[ns]"])
def test_long_columns_rank_as_a_stable_sort_does(kind):
    rng = np.random.default_rng(1)
    values = rng.integers(0, 256, 5000 * np.dtype(kind).itemsize, np.uint8).view(kind)
    values = values[values == values]
    values[1000:2000] = values[:1000]
    if values.dtype.kind == "f":
        values[2000:3000] = np.nextafter(values[:1000], values.dtype.type(0))
        values[-2:] = 0.0, -0.0
    plain = values.view("i8") if values.dtype.kind == "M" else values
    assert (pc.standardize(values, ties="first") == plain.argsort(kind="stable").argsort()).all()
    with pytest.raises(ValueError, match="tie"):
        pc.standardize(values)


@pytest.mark.parametrize("spread", [0, 5, 30, 2000])
def test_near_ties_under_an_outlier(spread):
    """The leading bits that are sorted first do not tell these apart."""
    rng = np.random.default_rng(spread)
    values = rng.integers(0, spread + 1, 6000) + (
        rng.integers(0, 6000 // (spread + 20), 6000) << 30
    )
    values[17] = 2**63 - 1
    assert (pc.standardize(values, ties="first") == values.argsort(kind="stable").argsort()).all()
    assert (rank_keys(values, share=True)[0] == np.searchsorted(np.sort(values), values)).all()
