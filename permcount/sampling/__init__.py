"""Permutations from numbers: from Lehmer codes, from uniform draws, and in lexicographic order."""
