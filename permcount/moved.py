"""Names that a release had in another module. Its pickles and programs look for them there."""

import importlib.machinery
import importlib.util
import sys
from types import ModuleType

MOVED = (
    # The released module, the present one, and the names that went from one to the other.
    ("stats.consecutive_entropy", "stats.entropies.consecutive", ("permutation_entropy",)),
    ("stats.entropy", "stats.entropies.classical", ("global_permutation_entropy",)),
    (
        "stats.independence",
        "stats.dependence.independence",
        ("IndependenceResult", "blum_kiefer_rosenblatt", "hoeffding_d", "tau_star"),
    ),
    ("stats.matrices", "stats.dependence.matrices", ("PairwiseResult", "pairwise")),
    ("batch.distributions", "distributions.calls", ("distribution", "joint_distribution")),
    ("structures.corner_tree", "structures.sn_polytree", ("SNPolytree",)),
    ("structures.double_poset", "structures.sn_polytree", ("SNPolytree",)),
    ("structures.double_poset", "structures.corner_tree", ("CornerTree",)),
    ("structures.permutations", "reading.permutations", ("from_xy", "standardize")),
)


def restore_released_names() -> None:
    """Put each name back in its released module too, if the present one has been imported."""
    for released, present, names in MOVED:
        if source := sys.modules.get(f"permcount.{present}"):
            module = _module(f"permcount.{released}")
            vars(module).update({name: getattr(source, name) for name in names})


def _module(name: str) -> ModuleType:
    """The imported module of this name. If there is none, an empty one is registered."""
    if name not in sys.modules:
        spec = importlib.machinery.ModuleSpec(name, loader=None)
        sys.modules[name] = importlib.util.module_from_spec(spec)
        package, _, last_word = name.rpartition(".")
        setattr(sys.modules[package], last_word, sys.modules[name])
    return sys.modules[name]
