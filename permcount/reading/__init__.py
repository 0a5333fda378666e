"""From Python objects, and from permutations written as text, to 0-based ranks.

Read `permutations.py` first. It gets sortable keys from `values.py`, and ranks them by `ties.py`.
"""
