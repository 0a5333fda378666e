"""Matplotlib figures. They take their colours from the active style, so dark themes work.

Read `figures.py` first, for what they share. The `*_samples.py` files read a plot's input.
"""

from permcount.plotting.distributions import plot_distribution
from permcount.plotting.pairs import plot_pairwise
from permcount.plotting.permutations import plot_permutation
from permcount.plotting.profiles import plot_profile

__all__ = ["plot_distribution", "plot_pairwise", "plot_permutation", "plot_profile"]
