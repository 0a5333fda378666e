"""The planner, which picks the cheapest driver for a motif and a size. Read `planner.py` first.

Each row of `methods.py` makes offers. A method may count the motif directly, or as a combination of
cheap statistics. A *basis* here is a vector-space basis of those, never a permutation class's.
"""
