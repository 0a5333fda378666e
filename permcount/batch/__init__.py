"""Counting over many permutations, given or drawn at random."""
