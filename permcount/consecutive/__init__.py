"""Consecutive (ordinal) patterns in time series, counted from the values without ranking them.

Read `profiles.py` first, and then `kernel.py` for the algorithm.
"""
