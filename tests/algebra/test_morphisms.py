"""Maps between double posets."""

import numpy as np
import pytest

import permcount as pc
from tests import naive


@pytest.mark.parametrize("seed", range(40))
def test_morphisms_of_every_kind(seed):
    rng = np.random.default_rng(seed)
    d, e = (
        pc.DoublePoset(k, *naive.random_orders(k, rng, p))
        for k, p in ((seed % 5, 0.25), (seed // 8, 0.6))
    )
    for kind in ("hom", "mono", "epi", "embedding", "iso"):
        assert pc.count_morphisms(d, e, kind) == naive.morphisms(d, e, kind)
        assert pc.count_morphisms(d, d, kind=kind) == naive.morphisms(d, d, kind)


def test_morphisms_of_twelve_unrelated_vertices():
    free = pc.DoublePoset(12)
    assert pc.count_morphisms(free, free, "iso") == 479_001_600
    assert pc.count_morphisms(free, pc.DoublePoset(100)) == 100**12
