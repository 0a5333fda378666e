"""The exact distribution of a count, over all permutations or over a class.

Read `calls.py` first.
"""
