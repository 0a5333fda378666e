import pytest

import permcount as pc
from permcount.avoiders.numbering import FrozenPrices, FrozenRules
from permcount.avoiders.prices import Prices
from permcount.avoiders.rules import Rules


def settings(kind):
    return {name for name in vars(kind) if name.isupper()}


@pytest.mark.parametrize(("tuned", "frozen"), [(Prices, FrozenPrices), (Rules, FrozenRules)])
def test_the_frozen_rule_inherits_no_tuned_value(tuned, frozen):
    assert settings(frozen) == settings(tuned)


@pytest.mark.parametrize(
    ("pattern", "n"),
    [("1324", 8), ("231", 40), (pc.vincular("2-13"), 30), (pc.MeshPattern("132", [(1, 1)]), 9)],
)
def test_the_rules_of_the_race_decide_no_seeded_row(monkeypatch, pattern, n):
    def rows():
        return pc.random_permutations(n, 20, rng=1, model=pc.Av(pattern)).tolist()

    before = rows()
    for name in settings(Rules):
        monkeypatch.setattr(Rules, name, None)
    assert rows() == before
    with pytest.raises(TypeError, match="NoneType"):
        pc.Av(pattern).count(n)
