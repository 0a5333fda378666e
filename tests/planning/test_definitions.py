import subprocess
import sys

import numpy as np
import pytest

from permcount.methods.combinations import Statistics
from permcount.planning import formulas
from permcount.planning.basis import candidate_values
from permcount.planning.coefficients import small_values
from permcount.planning.definitions import SmallPermutations

PLANNING = """
import permcount as pc
from permcount.jit import numba_internals
numba_internals.watch_compiling("permcount", lambda: print("compiling"), lambda: None)
for target in ("2413", "25314", 4, 5):
    print(*(pc.explain(n, target).method for n in (30, 100, 1000)))
"""


@pytest.mark.parametrize("name", ["CONSTANT", "CORNER", "PAIRS", "STRIPS", "CYCLES", "LANES"])
@pytest.mark.parametrize("k", [4, 5])
def test_the_definitions_equal_the_kernels(name, k):
    family = getattr(formulas, name)
    assert family.has_definitions
    statistics = Statistics(*formulas.drivers_for(list(family.candidates(k)), family, k))
    assert np.array_equal(candidate_values(family, k), small_values(statistics, k))


def test_formulas_in_the_permutations_of_up_to_three_points():
    perms = SmallPermutations(3)
    assert perms.values("").tolist() == [0, 1, 2, 2, 3, 3, 3, 3, 3, 3]
    assert perms.values("q").tolist() == [0, 0, 1, 0, 3, 2, 2, 1, 1, 0]
    assert perms.values("SW(q)").tolist() == [0, 0, 0, 0, 1, 0, 0, 0, 0, 0]


def test_planning_a_short_row_compiles_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    done = subprocess.run([sys.executable, "-c", PLANNING], capture_output=True, text=True)
    assert set(done.stdout.split()) == {"lanes", "pairs"}, done.stderr
