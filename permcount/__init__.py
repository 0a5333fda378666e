"""Exact, fast counting of permutation patterns, corner trees and double posets."""

import importlib
from typing import TYPE_CHECKING

from permcount import moved
from permcount.algebra.classes import corner_trees, double_posets, sn_polytrees, tree53s
from permcount.algebra.higher_moments import moment
from permcount.algebra.moments import moments
from permcount.algebra.morphisms import count_morphisms, hom_to_embeddings
from permcount.algebra.motifs import expand
from permcount.algebra.pattern_sum import PatternSum
from permcount.algebra.spans import express, rank
from permcount.algebra.symmetries import symmetries
from permcount.avoiders.av import Av
from permcount.batch.calls import (
    count_many,
    profile_many,
    random_permutations,
    sample_counts,
    sample_profiles,
)
from permcount.batch.models import Ewens, Mallows, Permuton
from permcount.by_point.calls import count_by_point, profile_by_point
from permcount.consecutive.profiles import ConsecutiveProfile, consecutive_profile
from permcount.counting import count, count_by_root, count_by_type
from permcount.distributions.calls import distribution, joint_distribution
from permcount.estimates.approximating import approximate
from permcount.estimates.estimate import Estimate
from permcount.explaining import explain
from permcount.listing import occurrences
from permcount.plotting.distributions import plot_distribution
from permcount.plotting.pairs import plot_pairwise
from permcount.plotting.permutations import plot_permutation
from permcount.plotting.profiles import plot_profile
from permcount.profiles import Profile, profile
from permcount.reading.cycles import from_cycles
from permcount.reading.permutations import from_xy, standardize
from permcount.structures.corner_tree import CornerTree
from permcount.structures.double_poset import DoublePoset
from permcount.structures.mesh_pattern import MeshPattern, vincular
from permcount.structures.operations import direct_sum, inflate, inverse, skew_sum
from permcount.structures.patterns import patterns
from permcount.structures.sn_polytree import SNPolytree
from permcount.structures.tree53 import Tree53

if TYPE_CHECKING:
    from permcount import stats as stats
    from permcount import typing as typing

__version__ = "0.4.0"

__all__ = [
    "Av",
    "ConsecutiveProfile",
    "CornerTree",
    "DoublePoset",
    "Estimate",
    "Ewens",
    "Mallows",
    "MeshPattern",
    "PatternSum",
    "Permuton",
    "Profile",
    "SNPolytree",
    "Tree53",
    "approximate",
    "consecutive_profile",
    "corner_trees",
    "count",
    "count_by_point",
    "count_by_root",
    "count_by_type",
    "count_many",
    "count_morphisms",
    "direct_sum",
    "distribution",
    "double_posets",
    "expand",
    "explain",
    "express",
    "from_cycles",
    "from_xy",
    "hom_to_embeddings",
    "inflate",
    "inverse",
    "joint_distribution",
    "moment",
    "moments",
    "occurrences",
    "patterns",
    "plot_distribution",
    "plot_pairwise",
    "plot_permutation",
    "plot_profile",
    "profile",
    "profile_by_point",
    "profile_many",
    "random_permutations",
    "rank",
    "sample_counts",
    "sample_profiles",
    "skew_sum",
    "sn_polytrees",
    "standardize",
    "symmetries",
    "tree53s",
    "vincular",
]

moved.restore_released_names()


if not TYPE_CHECKING:  # which would let any misspelt name pass

    def __getattr__(name: str) -> object:
        if name in ("stats", "typing"):
            return importlib.import_module(f"permcount.{name}")
        raise AttributeError(f"module 'permcount' has no attribute {name!r}")
