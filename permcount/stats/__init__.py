"""Tests of independence, estimates with errors, and permutation entropy, from exact pattern counts.

Read `dependence/independence.py` first for the tests, or `entropies/consecutive.py` for entropy.
"""

from permcount import moved
from permcount.stats.densities import estimate_density
from permcount.stats.dependence.estimates import estimate_dependence
from permcount.stats.dependence.independence import blum_kiefer_rosenblatt, hoeffding_d, tau_star
from permcount.stats.dependence.matrices import pairwise
from permcount.stats.entropies.classical import global_permutation_entropy
from permcount.stats.entropies.consecutive import permutation_entropy

__all__ = [
    "blum_kiefer_rosenblatt",
    "estimate_density",
    "estimate_dependence",
    "global_permutation_entropy",
    "hoeffding_d",
    "pairwise",
    "permutation_entropy",
    "tau_star",
]

moved.restore_released_names()
