"""Permutations, trees and double posets as plain Python values. No Numba."""
