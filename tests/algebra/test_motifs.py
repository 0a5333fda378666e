"""The limits of expansions and searches."""

import pytest

import permcount as pc


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pc.expand(pc.DoublePoset(10)), "limit is 9 vertices"),
        (lambda: pc.rank([pc.DoublePoset(40)]), "limit is 9 vertices"),
        (lambda: pc.rank(pc.sn_polytrees(7)), "limit of 10,000,000"),
        (lambda: pc.hom_to_embeddings(pc.DoublePoset(6)), "limit is 5 vertices"),
        (lambda: pc.count_morphisms(pc.DoublePoset(13), "12"), "limit is 12 vertices"),
        (lambda: pc.count_morphisms(pc.DoublePoset(9), pc.DoublePoset(300), "mono"), "steps"),
        (lambda: pc.count_morphisms("1", "1", "auto"), "'hom', 'mono'"),
        (lambda: pc.double_posets(6), "0 to 5"),
        (lambda: pc.corner_trees(9), "0 to 8"),
        (lambda: pc.sn_polytrees(9), "0 to 8"),
        (lambda: pc.tree53s(15), "0 to 14"),
    ],
)
def test_limits(call, message):
    with pytest.raises(ValueError, match=message):
        call()
