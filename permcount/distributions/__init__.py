"""The exact distribution of a count, over all permutations or over a class.

Read `calls.py` first. `packing.py` makes several counts into one integer, their *total*, and
`tallies.py` chooses how to find its histogram: by merging prefixes, or permutation by permutation.
"""
