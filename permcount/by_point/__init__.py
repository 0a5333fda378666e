"""Counts by point: for each point of a permutation, the occurrences that use it.

Read `calls.py` first, and then `ways.py`, which chooses how to count. Up to size 5, the counts are
polynomials in sums at each point: `basis.py` derives them, and `polynomials.py` evaluates them.
A driver here takes one permutation, and gives a row of values for each of its points.
"""
